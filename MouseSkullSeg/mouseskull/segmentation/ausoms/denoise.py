"""Noise removal (Springer 2021, section 3.3.3)."""

import numpy as np

from ...core.arrays import Image
from ...core.noise import noise_level


def denoise(section: Image, pixel_mm: float, search_mm: float, patch_mm: float) -> Image:
    """Non-local means of one slice (Buades 2005), as strong as its noise."""
    from skimage.restoration import denoise_nl_means

    level = noise_level(section)
    if level == 0:
        return section
    search, patch = (max(1, round((width / pixel_mm - 1) / 2)) for width in (search_mm, patch_mm))
    return np.asarray(denoise_nl_means(section, 2 * patch + 1, search, h=level, sigma=level), np.float32)
