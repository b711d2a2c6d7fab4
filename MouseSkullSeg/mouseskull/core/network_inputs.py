"""What the network is given. Training and use share this, so that they cannot drift apart."""

from functools import lru_cache

import numpy as np

from .arrays import Image, Labels

PIXEL_RANGE_MM = (0.075, 0.11)
"""Pixels of these sizes are taken as they are."""
NEIGHBOUR_MM = 0.35
"""The slices shown beside each slice lie at least this far from it."""
COORDINATE_UNIT_MM = 4.0


def brightness(slices: Image) -> Image:
    """The level of bright tissue in each slice, as (slice, 1, 1). Nearly empty slices borrow from the others."""
    levels = np.percentile(slices[:, ::2, ::2], 98, axis=(1, 2), keepdims=True)
    return np.maximum(levels, max(0.15 * float(levels.max()), 1e-20)).astype(np.float32)


def compress(relative: Image) -> Image:
    """A square root, which gives the dark end, where bone meets muscle, more of the range."""
    return np.asarray(2 * np.sqrt(np.clip(relative, 0, 4)) - 1, np.float32)


def resize(slices: Image, shape: tuple[int, int]) -> Image:
    """Resample the last two axes over the same field: by area where pixels grow much, else by Lanczos."""
    for axis, size in zip((-2, -1), shape, strict=True):
        if slices.shape[axis] != size:
            slices = np.moveaxis(np.moveaxis(slices, axis, -1) @ _resampling(slices.shape[axis], size), -1, axis)
    return slices


@lru_cache(maxsize=256)
def _resampling(old: int, new: int) -> Image:
    if new < 0.67 * old:
        edges = np.arange(new + 1) * old / new
        covered = np.clip(edges - np.arange(old)[:, None], 0, 1)
        return np.asarray(np.diff(covered) * new / old, np.float32)
    distance = np.abs((np.arange(new) + 0.5) * old / new - 0.5 - np.arange(old)[:, None])
    weights = np.sinc(distance) * np.sinc(distance / 3) * (distance < 3)
    return np.asarray(weights / weights.sum(0), np.float32)


def working_shape(shape: tuple[int, ...], pixel_mm: tuple[float, ...]) -> tuple[int, int]:
    """The rows and columns that give a slice square pixels of a size that the network knows."""
    low, high = PIXEL_RANGE_MM
    finest = min(pixel_mm)
    wanted = finest if low <= finest <= high else low if finest < low else 0.1
    rows, columns = (
        size if abs(step / wanted - 1) < 0.06 and finest == wanted else max(1, round(size * step / wanted))
        for size, step in zip(shape, pixel_mm, strict=True)
    )
    return rows, columns


def with_neighbours(count: int, step_mm: float) -> Labels:
    """For each of `count` slices, the indices of the three that the network sees."""
    reach = int(np.ceil(NEIGHBOUR_MM / step_mm - 0.01))
    return np.asarray(np.clip(np.arange(count)[:, None] + [-reach, 0, reach], 0, count - 1))


def prepare(slices: Image, shape: tuple[int, int]) -> Image:
    """Slices at the working size and brightness. `slices` must be 0 where there is no signal."""
    resized = resize(slices, shape)
    return compress(resized / brightness(resized))
