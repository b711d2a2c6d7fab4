"""Contrast enhancement (Springer 2021, sections 3.2 to 3.3.2)."""

import numpy as np
from scipy import ndimage as ndi

from ...core.arrays import Image

BINS = 256
RAYLEIGH_SIGMA = 0.4


def normalise(image: Image) -> Image:
    """Scale linearly to 0..1."""
    low, high = float(image.min()), float(image.max())
    return ((image - low) / ((high - low) or 1.0)).astype(np.float32)


def equalise(section: Image, pixel_mm: tuple[float, float], tile_mm: float, clip_limit: float) -> Image:
    """CLAHE of one slice in 0..1, towards a Rayleigh histogram (Zuiderveld 1994).

    `clip_limit` is as in MATLAB: 0 is the strictest and 1 is none. scikit-image's CLAHE has neither
    that limit nor the Rayleigh target.
    """
    tiles = [
        max(1, min(size, round(size * step / tile_mm))) for size, step in zip(section.shape, pixel_mm, strict=True)
    ]
    rows, columns = ((np.arange(size) + 0.5) * count / size for size, count in zip(section.shape, tiles, strict=True))
    levels = np.rint(section * (BINS - 1)).astype(int)
    tile = rows.astype(int)[:, None] * tiles[1] + columns.astype(int)
    counts = np.bincount((tile * BINS + levels).ravel(), minlength=tiles[0] * tiles[1] * BINS).reshape(*tiles, BINS)

    pixels = counts.sum(-1, keepdims=True)
    lowest = np.ceil(pixels / BINS)
    limit = lowest + np.rint(clip_limit * (pixels - lowest))
    clipped = np.minimum(counts, limit)
    room = limit - clipped
    excess = pixels - clipped.sum(-1, keepdims=True)
    clipped += room * excess / np.maximum(room.sum(-1, keepdims=True), 1)

    spread = 2 * RAYLEIGH_SIGMA**2
    mapping = np.sqrt(-spread * np.log1p(np.expm1(-1 / spread) * np.cumsum(clipped, -1) / pixels))
    where = np.broadcast_arrays(rows[:, None] - 0.5, columns - 0.5, levels)
    return np.asarray(ndi.map_coordinates(mapping, where, np.float32, order=1, mode="nearest"))


def stretch(section: Image) -> Image:
    """Spread one slice over 0..1, saturating its darkest and brightest hundredth."""
    low, high = np.percentile(section, [1, 99])
    return np.asarray(np.clip((section - low) / ((high - low) or 1.0), 0, 1), np.float32)
