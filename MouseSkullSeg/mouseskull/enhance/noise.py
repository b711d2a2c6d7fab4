"""Noise: its level, and its removal (Springer 2021, section 3.3.3)."""

import numpy as np

from ..arrays import Image, Mask


def noise_level(image: Image, mask: Mask | None = None) -> float:
    """The standard deviation of the noise within slices (Immerkaer 1996)."""
    curvature = np.diff(np.diff(image, 2, axis=-1), 2, axis=-2)
    if mask is not None and mask[..., 1:-1, 1:-1].any():
        curvature = curvature[mask[..., 1:-1, 1:-1]]
    return float(np.sqrt(np.pi / 2) * np.abs(curvature).mean() / 6)


def denoise(section: Image, pixel_mm: float, search_mm: float, patch_mm: float) -> Image:
    """Non-local means of one slice (Buades 2005), as strong as its noise."""
    from skimage.restoration import denoise_nl_means

    level = noise_level(section)
    if level == 0:
        return section
    search, patch = (max(1, round((width / pixel_mm - 1) / 2)) for width in (search_mm, patch_mm))
    return np.asarray(denoise_nl_means(section, 2 * patch + 1, search, h=level, sigma=level), np.float32)
