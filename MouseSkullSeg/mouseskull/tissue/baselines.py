"""The simple methods that Zijta compares against (chapter 3). `image` is 1 in typical grey matter."""

import warnings

import numpy as np
from scipy import ndimage as ndi
from scipy.cluster.vq import kmeans2

from ..core.arrays import Image, Labels, Mask, Spacing
from ..core.morphology import dilate, disc, erode

# First guesses at the classes' T2 signals, darkest first.
FIRST_MEANS = {2: (1.0, 1.7), 3: (0.8, 1.0, 1.7), 4: (0.75, 0.95, 1.1, 1.7)}
SEED_DEPTH_MM, SEED_TOLERANCE, EDGE_STEP = 0.8, 0.6, 0.5


def nearest_class(image: Image, means: tuple[float, ...] | Image) -> Labels:
    return np.digitize(image, (np.array(means[1:]) + np.array(means[:-1])) / 2)


def k_means(image: Image, mask: Mask, classes: int) -> Labels:
    """Clusters numbered from the darkest."""
    with warnings.catch_warnings(action="ignore"):  # an empty cluster keeps its first guess, which is what we want
        means, _ = kmeans2(image[mask].astype(float), np.array(FIRST_MEANS[classes]), 20, minit="matrix")
    return nearest_class(image, np.sort(means))


def grow_ventricles(image: Image, mask: Mask, spacing: Spacing) -> Mask:
    """Grow from the brightest deep spot, over voxels near its brightness and up to any sharp edge (algorithm 1)."""
    deep = erode(mask, disc(SEED_DEPTH_MM, spacing))
    smooth = ndi.uniform_filter(image, [2 * int(0.15 / step) + 1 for step in spacing])
    seed = np.unravel_index(np.where(deep if deep.any() else mask, smooth, 0).argmax(), image.shape)
    contrast = max(float(smooth[seed]) - 1, 0.2)
    alike = mask & (image > 1 + (1 - SEED_TOLERANCE) * contrast)
    around = np.ones((3, 3, 3), bool)
    region = np.zeros_like(mask)
    region[seed] = True
    while True:
        brightest, darkest = (
            dilate(np.where(region, image, -np.inf), around),
            erode(np.where(region, image, np.inf), around),
        )
        grown = region | (alike & (image < brightest + EDGE_STEP * contrast) & (image > darkest - EDGE_STEP * contrast))
        if grown.sum() == region.sum():
            return region
        region = grown
