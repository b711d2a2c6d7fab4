"""Change a scan's roof, noise or sharpness by a known amount, which needs no labels."""

from dataclasses import replace

import numpy as np
from scipy import ndimage as ndi


def with_thicker_roof(result, pixels):
    """The scan with this many rows of the bone's own darkness put into its roof, and all above them lifted."""
    frame, roof = result.frame, result.roof
    image, bone = frame.upright(result.scan.voxels), frame.upright(result.skull_fraction)
    near = roof.near(image.shape[1])
    middle = np.where(roof.crossed(bone) > 0, (bone * near).argmax(1), roof.lining + 1)
    # Beside the brain, the cut goes on level with its last line.
    nearest = ndi.distance_transform_edt(
        ~roof.over_brain, frame.spacing[::2], return_distances=False, return_indices=True
    )
    cut, rows = middle[tuple(nearest)][:, None], np.arange(image.shape[1])[:, None]
    lifted = np.take_along_axis(image, np.where(rows > cut, np.maximum(rows - pixels, 0), rows), 1)
    darkest = image[near & roof.window[:, None] & (bone > 0.5)]
    darkness = np.random.default_rng(0).choice(darkest[darkest < np.median(darkest)], image.shape)
    return replace(result.scan, voxels=frame.stored(np.where((rows > cut) & (rows <= cut + pixels), darkness, lifted)))


def with_noise(result, share):
    """Rician noise of this share of the brain's signal."""
    real, imaginary = np.random.default_rng(0).normal(
        0, share * np.median(result.scan.voxels[result.brain]), (2, *result.brain.shape)
    )
    return replace(result.scan, voxels=np.hypot(result.scan.voxels + real, imaginary).astype(np.float32))


def with_blur(result, sigma_mm):
    spacing = np.array(result.frame.spacing_mm[::-1])
    return replace(
        result.scan, voxels=ndi.gaussian_filter(result.scan.voxels, np.where(spacing < 0.2, sigma_mm / spacing, 0))
    )


def crossed_mm(result, like):
    """The median bone along the dorsal-ventral lines through another result's roof window."""
    return float(np.median(like.roof.crossed(result.frame.upright(result.skull_fraction))[like.roof.window]))
