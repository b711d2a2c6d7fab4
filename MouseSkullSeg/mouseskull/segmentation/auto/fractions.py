"""Brain and bone fractions from the network. Slices lie along the first axis."""

from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from scipy.special import softmax

from ...core.arrays import Image, Mask, Spacing
from ...core.morphology import bounding_box
from ...core.network import MULTIPLE, Model
from ...core.network_inputs import prepare, resize, with_neighbours, working_shape
from ...core.progress import Tick, no_tick
from ...core.rounding import round_down, round_up

MARGIN_MM = 1.6


@dataclass(frozen=True)
class Fractions:
    brain: Image
    bone: Image
    disagreement: Image
    """How far the answers for the slice and for its mirror image differ, in each voxel."""


def predict(
    model: Model, image: Image, spacing: Spacing, near: Mask, brain: Mask | None = None, tick: Tick = no_tick
) -> Fractions:
    """Segment the slices around `near`. Given a `brain`, the network finds the skull that goes with it."""
    stored_shape = image.shape[1], image.shape[2]
    shape = working_shape(stored_shape, spacing[1:])
    chosen, near_rows, near_columns = bounding_box(near, MARGIN_MM, spacing)
    rows = _on_stride(near_rows, Fraction(shape[0], stored_shape[0]))
    columns = _on_stride(near_columns, Fraction(shape[1], stored_shape[1]))
    cropped = resize(image, shape)[:, rows, columns]
    slices = prepare(cropped, (cropped.shape[1], cropped.shape[2]))
    hints = np.zeros_like(slices)
    if brain is not None:
        hints = np.where(resize(brain.astype(np.float32), shape)[:, rows, columns] > 0.5, 1, -1).astype(np.float32)
    found = np.zeros((3, *image.shape), np.float32)
    triples = with_neighbours(len(image), spacing[0])
    for index in range(chosen.start, chosen.stop):
        tick((index - chosen.start) / (chosen.stop - chosen.start))
        direct, mirrored = _both_ways(model, slices[triples[index]], hints[index])
        working: Image = np.zeros((3, *shape), np.float32)
        working[:2, rows, columns] = (direct + mirrored) / 2
        working[2, rows, columns] = np.abs(direct - mirrored).sum(0)
        found[:, index] = resize(working, stored_shape)
    return Fractions(*np.clip(found, 0, 1, out=found))


def _on_stride(part: slice, zoom: Fraction) -> slice:
    """A range after zooming, widened to the network's stride: then the answer is the same wherever a crop starts."""
    return slice(round_down(part.start * zoom, MULTIPLE), round_up(part.stop * zoom, MULTIPLE))


def _both_ways(model: Model, triple: Image, hint: Image) -> tuple[Image, Image]:
    """Brain and bone in the middle one of three slices, as found in them and in their mirror image."""
    direct = np.concatenate([triple, hint[None]])
    mirrored = np.concatenate([triple[::-1], hint[None]])[:, :, ::-1]
    shares = softmax(model(np.stack([direct, mirrored]))[:, :3], axis=1)[:, 1:]
    return shares[0], shares[1, :, :, ::-1]
