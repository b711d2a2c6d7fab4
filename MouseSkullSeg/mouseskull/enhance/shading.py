"""Smooth fields within a mask. Slices lie along the first axis."""

import numpy as np
from scipy import ndimage as ndi

from ..arrays import Image, Mask, Spacing


def local_mean(values: Image, spacing: Spacing, radius_mm: float) -> Image:
    """Two passes of a box, whose cost does not grow with its size."""
    size = [2 * round(radius_mm / 2 / step) + 1 for step in spacing]
    for _ in range(2):
        values = ndi.uniform_filter(values, size, np.float32, mode="constant")
    return values


def gain_field(image: Image, model: Image, weight: Image, spacing: Spacing, radius_mm: float) -> Image:
    """The smooth factor that best turns a model of the tissues into the image: the ratio of two local means."""
    return local_mean(image * model, spacing, radius_mm) / np.maximum(local_mean(weight, spacing, radius_mm), 1e-9)


def shading(image: Image, mask: Mask, spacing: Spacing, radius_mm: float = 2.0) -> Image:
    """The brightness of the commonest tissue in `mask` at each place, found by leaving the outliers out."""
    kept = mask
    for _ in range(3):
        field = np.maximum(
            gain_field(image, kept.astype(np.float32), kept.astype(np.float32), spacing, radius_mm), 1e-6
        )
        kept = mask & (np.abs(image / field - 1) < 0.25)
    return np.where(field > 1e-6, field, np.median(image[mask])).astype(np.float32)
