"""Smooth fields within a mask. Slices lie along the first axis."""

from itertools import combinations_with_replacement

import numpy as np
from scipy import ndimage as ndi

from .arrays import Image, Mask, Spacing


def local_mean(values: Image, spacing: Spacing, radius_mm: float) -> Image:
    """Two passes of a box, whose cost does not grow with its size."""
    size = [2 * round(radius_mm / 2 / step) + 1 for step in spacing]
    for _ in range(2):
        values = ndi.uniform_filter(values, size, np.float32, mode="constant")
    return values


def gain_field(image: Image, model: Image, weight: Image, spacing: Spacing, radius_mm: float) -> Image:
    """The smooth factor that best turns a model of the tissues into the image: the ratio of two local means."""
    return local_mean(image * model, spacing, radius_mm) / np.maximum(local_mean(weight, spacing, radius_mm), 1e-9)


def trend(image: Image, mask: Mask) -> Image:
    """A coil's steep fall-off, as a quadratic in the logarithm. Local means alone would flatten it at the mask's
    edge.
    """
    axes = np.ix_(*(np.linspace(-1, 1, size, dtype=np.float32) for size in image.shape))
    terms = [
        first * second for first, second in combinations_with_replacement((np.ones((1, 1, 1), np.float32), *axes), 2)
    ]
    sample = tuple(index[:: len(index) // 20000 + 1] for index in np.nonzero(mask))
    design = np.column_stack([np.broadcast_to(term, image.shape)[sample] for term in terms])
    values = np.log(np.maximum(image[sample], 0.05 * np.median(image[sample]) + 1e-9))
    weights = np.linalg.lstsq(design, values, rcond=None)[0].astype(np.float32)
    fitted = design @ weights
    whole = sum(weight * term for weight, term in zip(weights, terms, strict=True))
    return np.asarray(np.exp(np.clip(whole, fitted.min(), fitted.max())), np.float32)


def shading(image: Image, mask: Mask, spacing: Spacing, radius_mm: float = 2.0) -> Image:
    """The brightness of the commonest tissue in `mask` at each place, found by leaving the outliers out."""
    broad = trend(image, mask)
    level, kept = image / broad, mask.astype(np.float32)
    for _ in range(3):
        field = gain_field(level, kept, kept, spacing, radius_mm)
        kept = (mask & (np.abs(level - field) < 0.25 * field)).astype(np.float32)
    return broad * np.where(field > 0.2, field, 1)
