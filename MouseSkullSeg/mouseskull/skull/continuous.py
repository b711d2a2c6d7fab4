"""Brain and bone between thick slices.

Blending two slices in place would smear a sloping roof into two faint steps. So each slice's bone is
first slid, within its plane, to where the brain's outline lies at the wanted depth.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy import ndimage as ndi

from ..arrays import Image, Mask, Spacing, Vector
from ..frame.axes import SliceView
from ..morphology import bounding_box, signed_distance

STEP_MM = 0.125
MARGIN_MM, DEEPEST_MM = 1.5, 0.5
STEEPEST_SLIDE = 2.5
"""Outlines that move more than this many slice steps belong to a surface that lies along the slices."""


@dataclass(frozen=True)
class ContinuousHead:
    """Upright arrays around the brain, finely spaced along every axis."""

    distance: Image
    """To the brain's outline within the slice plane, negative inside."""
    bone: Image
    assumed: Image
    spacing: Spacing
    corner: Vector
    """The first voxel, in upright millimetres."""

    def sample(self, values: Image, points: Vector) -> Image:
        """Interpolate at (..., 3) upright millimetres. The border extends outwards."""
        index = np.moveaxis((points - self.corner) / self.spacing, -1, 0)
        return np.asarray(ndi.map_coordinates(values, index, np.float32, order=1, mode="nearest"))

    def thickness(self, points: Vector) -> Image:
        """Millimetres of bone along the brain's normal through each of (n, 3) points in or near the skull."""
        rounded = ndi.gaussian_filter(
            (self.distance < 0).astype(np.float32), 0.45 / np.array(self.spacing), mode="nearest"
        )
        normals = np.stack([self.sample(slope, points) for slope in np.gradient(rounded, *self.spacing)], axis=-1)
        normals /= np.linalg.norm(normals, axis=-1, keepdims=True) + 1e-12
        step = 0.05
        total = sum(self.sample(self.bone, points + offset * normals) for offset in np.arange(-0.9, 0.91, step))
        return np.asarray(total * step, np.float32)


def make_continuous(brain: Mask, bone: Image, assumed: Mask, spacing: Spacing) -> ContinuousHead:
    anything = brain | (bone > 0)
    box = bounding_box(anything, MARGIN_MM, spacing) if anything.any() else (slice(0, 2),) * 3
    view = SliceView(spacing)
    brain, bone, assumed = (view(array[box]) for array in (brain, bone, assumed))
    outlines = _outlines(brain, view.spacing)
    factor = max(1, int(np.ceil(view.spacing[0] / STEP_MM - 0.01)))
    layers = np.stack([outlines, bone, bone * assumed], axis=1).astype(np.float32)
    filled = np.empty(((len(brain) - 1) * factor + 1, *layers.shape[1:]), np.float32)
    filled[::factor] = layers
    for index in range(len(brain) - 1):
        around = outlines[np.clip(np.arange(index - 1, index + 3), 0, len(brain) - 1)]
        if factor > 1:
            shares = np.arange(1, factor) / factor
            filled[index * factor + 1 : (index + 1) * factor] = list(
                _between(layers[index : index + 2], around, shares, view.spacing)
            )
    fine = list(spacing)
    fine[view.order[0]] /= factor
    corner = np.array([part.start for part in box]) * spacing
    distance, fine_bone, fine_assumed = (view(filled[:, layer]) for layer in range(3))
    return ContinuousHead(distance, fine_bone, fine_assumed, (fine[0], fine[1], fine[2]), corner)


def _outlines(brain: Mask, spacing: Spacing) -> Image:
    outlines = np.stack([signed_distance(section, spacing[1:]) for section in brain])
    filled = np.flatnonzero(brain.any((1, 2)))
    for index in np.setdiff1d(np.arange(len(brain)), filled) if len(filled) else ():
        # Beyond its last section, the brain rounds off within half a step.
        nearest = outlines[filled[np.abs(filled - index).argmin()]]
        outlines[index] = nearest - 2 * nearest.min()
    return np.asarray(ndi.gaussian_filter(outlines, (0, 0.1 / spacing[1], 0.1 / spacing[2]), mode="nearest"))


def _between(pair: Image, outlines: Image, shares: Vector, spacing: Spacing) -> Iterator[Image]:
    """The layers at each share of the way between two slices. `outlines` are of those two and their neighbours."""
    before, first, second, after = outlines
    # A cubic with limited slopes (Fritsch and Butland 1984) is smooth and does not overshoot.
    rise = second - first
    start, end = (2 * np.maximum(rise * other, 0) / (rise + other + 1e-9) for other in (first - before, after - second))
    square, cube = 3 * rise - 2 * start - end, start + end - 2 * rise
    pixel = np.array(spacing[1:])
    slopes = np.array(np.gradient(ndi.gaussian_filter(first + rise / 2, 0.2 / pixel, mode="nearest"), *pixel))
    trust = np.clip(2 * (STEEPEST_SLIDE - np.abs(rise) / spacing[0]), 0, 1)
    outward = slopes * trust / np.maximum(np.hypot(*slopes), 0.3) / pixel[:, None, None]
    filled = [[layer for layer in (1, 2) if layers[layer].any()] for layers in pair]
    for share in shares.tolist():
        outline = first + share * (start + share * (square + share * cube))
        near = np.nonzero((outline > -DEEPEST_MM) & (outline < MARGIN_MM))
        blend = (pair[0] * (1 - share) + pair[1] * share) * np.where(outline < 0, 1 - trust, 1)
        blend[0], blend[1:, *near] = outline, 0
        for layers, weight, present in zip(pair, (1 - share, share), filled, strict=True):
            source = near + outward[:, *near] * (outline[near] - layers[0][near])
            for layer in present:
                blend[layer, *near] += weight * ndi.map_coordinates(layers[layer], source, order=1, mode="nearest")
        yield blend
