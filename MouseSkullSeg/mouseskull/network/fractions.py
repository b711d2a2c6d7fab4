"""Brain and bone fractions from the network. Slices lie along the first axis."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Image, Mask, Spacing
from ..morphology import bounding_box
from ..progress import Tick, no_tick
from .inputs import prepare, resize, with_neighbours, working_shape
from .model import MULTIPLE, Model, softmax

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
    shape = working_shape(image.shape[1:], spacing[1:])
    chosen, *box = bounding_box(near, MARGIN_MM, spacing)
    # A crop at multiples of the network's stride gives the same answer wherever it starts.
    rows, columns = (
        slice(part.start * new // old // MULTIPLE * MULTIPLE, -(-part.stop * new // (old * MULTIPLE)) * MULTIPLE)
        for part, old, new in zip(box, image.shape[1:], shape, strict=True)
    )
    cropped = resize(image, shape)[:, rows, columns]
    slices = prepare(cropped, (cropped.shape[1], cropped.shape[2]))
    hints = np.zeros_like(slices)
    if brain is not None:
        hints = np.where(resize(brain.astype(np.float32), shape)[:, rows, columns] > 0.5, 1, -1).astype(np.float32)
    found = np.zeros((3, *image.shape), np.float32)
    triples = with_neighbours(len(image), spacing[0])
    for index in range(chosen.start, chosen.stop):
        tick((index - chosen.start) / (chosen.stop - chosen.start))
        inputs = np.concatenate([slices[triples[index]], hints[index, None]])
        direct, mirrored = softmax(model(np.stack([inputs, inputs[[2, 1, 0, 3], :, ::-1]]))[:, :3])[:, 1:]
        mirrored = mirrored[:, :, ::-1]
        working: Image = np.zeros((3, *shape), np.float32)
        working[:2, rows, columns] = (direct + mirrored) / 2
        working[2, rows, columns] = np.abs(direct - mirrored).sum(0)
        found[:, index] = resize(working, (image.shape[1], image.shape[2]))
    return Fractions(*np.clip(found, 0, 1, out=found))
