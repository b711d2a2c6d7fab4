"""Where a scan cannot show the roof's thickness, and what is put there instead. Arrays are upright."""

import numpy as np
from scipy import ndimage as ndi

from ...core.arrays import Image, Labels, Mask
from ...head.roof import Roof, large_patches, smooth_within

COARSEST_MM = 0.15
"""Voxels taller than this hide a typical roof within one of them."""
FAINTEST_SCALP = 0.09
"""Signal beyond the bone, as a share of the brain's beneath it, below which the outer surface cannot be placed."""
SMALLEST_AREA_MM2 = 3.0
STEEPEST_COSINE = 0.45


def unseen_surface(image: Image, bone: Image, roof: Roof) -> Mask:
    """The lines along which nothing brighter than bone lies outside it."""
    step = roof.spacing[1]

    def profile(start: Labels, from_mm: float, to_mm: float) -> Image:
        return smooth_within(roof.profile(image, start, from_mm, to_mm), roof.over_brain, 0.35, roof.spacing)

    floor = np.percentile(ndi.uniform_filter(image[roof.over_brain.any(1)], (1, 5, 5))[:, ::3, ::3], 8)
    outer = roof.lining + np.rint(roof.crossed(bone) / step).astype(int)
    beyond = profile(outer, 0.14, 0.6).max(0) - floor
    beneath = profile(roof.top, -0.7, -0.3).mean(0) - floor
    unseen = (beyond < FAINTEST_SCALP * beneath) & roof.over_brain & (roof.cosine > STEEPEST_COSINE)
    # Specks of either kind are noise, or a drop of fluid on a bare skull.
    unseen = (smooth_within(unseen.astype(np.float32), roof.over_brain, 0.5, roof.spacing) > 0.25) & roof.over_brain
    unseen = large_patches(unseen, roof, SMALLEST_AREA_MM2)
    return roof.over_brain & ~large_patches(~unseen, roof, SMALLEST_AREA_MM2) | unseen


def assume_thickness(bone: Image, roof: Roof, lines: Mask, thickness_mm: float) -> tuple[Image, Mask]:
    """Lay a shell of this thickness on the brain along `lines`. Gives the new fractions, and the voxels of that
    shell.
    """
    depth = thickness_mm / np.maximum(roof.cosine, STEEPEST_COSINE) / roof.spacing[1]
    above = np.arange(bone.shape[1])[:, None] - roof.lining[:, None] - 1
    shell = (np.clip(depth[:, None] - above, 0, 1) * (above >= 0)).astype(np.float32)
    # Down the steep sides a line runs along the wall rather than through it, so the network's estimate stays.
    replaced = (lines & (roof.cosine > STEEPEST_COSINE))[:, None] & (roof.heights(bone.shape[1]) > -0.3)
    bone = np.where(replaced, shell, bone)
    return bone, lines[:, None] & roof.near(bone.shape[1]) & (bone > 0)
