"""Real holes in the roof. Arrays are upright.

Where dark soft tissue fills a craniotomy, the network tends to draw a thin line of bone across it, as
it would under the muscles at the sides. Bone that thin would still leave a dip in the signal.
"""

import numpy as np
from scipy import ndimage as ndi

from ...core.arrays import Image, Mask
from ...head.roof import Roof, large_patches, smooth_within

# Signals are shares of the brain's beneath.
BRIGHTER_THAN_BONE, SHALLOWEST_DIP = 0.1, 0.12
THINNER_THAN_ROOF = 0.6
FLATTEST_COSINE, SMALLEST_MM2 = 0.8, 1.5


def find_openings(image: Image, bone: Image, roof: Roof) -> Mask:
    """The lines where the supposed bone is much thinner and brighter than the roof's, and makes no dip."""

    def smooth(values: Image) -> Image:
        return smooth_within(values, roof.over_brain, 0.2, roof.spacing)

    beneath = np.maximum(smooth(roof.profile(image, roof.top, -0.7, -0.3).mean(0)), 1e-6)
    above = smooth(roof.profile(image, roof.top, 0, 0.3)) / beneath
    darkest = np.minimum.accumulate(above)
    dip, thickness = (above - darkest).max(0), smooth(roof.thickness(bone))
    bright = darkest[-1] > np.median(darkest[-1][roof.window]) + BRIGHTER_THAN_BONE
    flat = bright & (dip < SHALLOWEST_DIP) & roof.over_brain & (roof.cosine > FLATTEST_COSINE)
    core = large_patches(flat & (thickness < THINNER_THAN_ROOF * np.median(thickness[roof.window])), roof, SMALLEST_MM2)
    # The line of bone thickens towards the rim, so the opening reaches as far as its signal does.
    return np.asarray(ndi.binary_propagation(core, mask=flat | core))


def cut_openings(bone: Image, roof: Roof, lines: Mask) -> Image:
    return np.where(lines[:, None] & (roof.heights(bone.shape[1]) > -0.3), 0, bone).astype(np.float32)
