"""Thin dark structures: the candidates for bone (Springer 2021, section 3.4.1)."""

import numpy as np
from scipy import ndimage as ndi

from ...core.arrays import Image, Mask, Spacing
from ...core.morphology import close, disc, largest_pieces

DARKER_THAN_SURROUNDINGS = 0.9
"""MATLAB's adaptive threshold for a dark foreground, at its default sensitivity."""


def black_top_hat(image: Image, spacing: Spacing, radius_mm: float) -> Image:
    """How much darker each pixel is than what lies on both sides of it."""
    return close(image, disc(radius_mm, spacing)) - image


def above_otsu(image: Image, share: float = 1.0) -> Mask:
    """Threshold each slice at a share of Otsu's threshold."""
    from skimage.filters import threshold_otsu

    return np.stack([section > share * threshold_otsu(section) for section in image])


def locally_dark(image: Image, spacing: Spacing, window_mm: float) -> Mask:
    """Bradley's adaptive threshold in each slice, inverted."""
    window = [1, *(2 * round((window_mm / step - 1) / 2) + 1 for step in spacing[1:])]
    return np.asarray(image <= DARKER_THAN_SURROUNDINGS * ndi.uniform_filter(image, window, mode="nearest"))


def largest_in_each_slice(mask: Mask, count: int) -> Mask:
    return np.stack([largest_pieces(section, count, np.ones((3, 3), bool)) for section in mask])
