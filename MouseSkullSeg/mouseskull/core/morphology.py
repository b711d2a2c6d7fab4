"""Operations on masks that several stages share. Slices lie along the first axis."""

from collections.abc import Sequence
from typing import Any, TypeVar, cast

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage as ndi

from .arrays import Image, Mask

Values = TypeVar("Values", bound=NDArray[Any])

IN_PLANE = np.zeros((3, 3, 3), bool)
IN_PLANE[1] = True
"""Connects a pixel to its eight neighbours, and to nothing in other slices."""


def ball(radius_mm: float, spacing: Sequence[float]) -> Mask:
    """A footprint of that radius. It is flat along any axis whose step exceeds the radius."""
    # Lengths converted from whole pixels must give those pixels back despite rounding.
    reach = radius_mm * 1.01
    offsets = np.ix_(*(np.arange(-int(reach / step), int(reach / step) + 1) * step for step in spacing))
    return np.asarray(sum(offset**2 for offset in offsets) <= reach**2)


def largest_pieces(mask: Mask, count: int = 1, structure: Mask | None = None) -> Mask:
    """The `count` largest connected pieces."""
    pieces, _ = ndi.label(mask, structure)
    sizes = np.bincount(pieces.ravel())
    kept = np.zeros(len(sizes), bool)
    kept[1 + np.argsort(-sizes[1:], kind="stable")[:count]] = True
    return np.asarray(kept[pieces])


def fill_slices(mask: Mask) -> Mask:
    """Fill whatever a slice's mask encloses."""
    cross = np.zeros((3, 3, 3), bool)
    cross[1] = ndi.generate_binary_structure(2, 1)
    gaps, count = ndi.label(~mask, cross)
    outside = np.zeros(count + 1, bool)
    outside[gaps[:, [0, -1]]] = outside[gaps[:, :, [0, -1]]] = True
    outside[0] = False
    return np.asarray(~outside[gaps])


def bounding_box(mask: Mask, margin_mm: float, spacing: Sequence[float]) -> tuple[slice, ...]:
    """The box around a mask that is not empty, grown by a margin within the array."""
    box = []
    for axis, step in enumerate(spacing):
        filled = np.flatnonzero(mask.any(tuple(other for other in range(mask.ndim) if other != axis)))
        margin = int(np.ceil(margin_mm / step))
        box.append(slice(max(int(filled[0]) - margin, 0), min(int(filled[-1]) + margin + 1, mask.shape[axis])))
    return tuple(box)


def signed_distance(mask: Mask, spacing: Sequence[float]) -> Image:
    """Millimetres to the mask's surface, negative inside."""
    if not mask.any() or mask.all():
        far = float(np.dot(mask.shape, spacing))
        return np.full(mask.shape, -far if mask.any() else far, np.float32)
    half = min(spacing) / 2
    outside = ndi.distance_transform_edt(~mask, spacing) - half
    inside = ndi.distance_transform_edt(mask, spacing) - half
    return np.where(mask, -inside, outside).astype(np.float32)


def dilate(values: Values, footprint: Mask) -> Values:
    """The maximum over a ball or a disc, of a mask or an image.

    A convex footprint is a stack of runs, and longer runs are built from shorter ones. For the
    footprints in use this is more than ten times as fast as scipy's general filter.
    """
    reach = [size // 2 for size in footprint.shape]
    padded = np.pad(values, [(side, side) for side in reach], mode="edge")
    width, centre = values.shape[-1], reach[-1]
    run = padded[..., centre : centre + width].copy()
    half_lengths = (footprint.sum(-1) - 1) // 2
    grown = values.copy()
    for half in range(centre + 1):
        for start in (centre - half, centre + half):
            np.maximum(run, padded[..., start : start + width], out=run)
        for offsets in np.argwhere(half_lengths == half):
            window = tuple(slice(first, first + size) for first, size in zip(offsets, values.shape, strict=False))
            np.maximum(grown, run[window], out=grown)
    return grown


def erode(values: Values, footprint: Mask) -> Values:
    """The minimum over a ball or a disc. What touches the array's border is taken to go on beyond it."""
    invert = np.logical_not if values.dtype == bool else np.negative
    return cast(Values, invert(dilate(invert(values), footprint)))


def close(values: Values, footprint: Mask) -> Values:
    return erode(dilate(values, footprint), footprint)


def disc(radius_mm: float, spacing: Sequence[float]) -> Mask:
    """A footprint that stays within one slice."""
    return ball(radius_mm, spacing[1:])[None]
