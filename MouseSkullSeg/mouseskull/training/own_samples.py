"""Training samples from a laboratory's own scans."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import ndimage as ndi

from ..core.arrays import Image, Labels
from ..core.frame import SliceView
from ..core.morphology import bounding_box
from ..core.network_inputs import COORDINATE_UNIT_MM, brightness, compress, resize, with_neighbours, working_shape
from ..core.signal import usable_signal
from ..head.result import Result
from .samples import CROP, brain_hint


class Case(NamedTuple):
    """Slices at the network's pixel size, around the brain."""

    slices: Image
    targets: Image
    """(slice, channel, row, column)"""
    triples: Labels


def labelled_case(result: Result) -> Case:
    frame, view = result.frame, SliceView(result.frame.spacing)
    brain, bone = frame.upright(result.brain), frame.upright(result.skull_fraction)
    places = (
        np.indices(brain.shape, np.float32)[:2].T * frame.spacing[:2]
        - np.argwhere(brain).mean(0)[:2] * frame.spacing[:2]
    ).T
    layers = [
        frame.upright(usable_signal(result.scan)[0]),
        np.minimum(brain, 1 - bone),
        bone,
        *(places / COORDINATE_UNIT_MM),
    ]
    layers.append(~frame.upright(result.assumed))
    box = bounding_box(view(brain), 3.0, view.spacing)
    stack = np.stack([view(layer)[box] for layer in layers], axis=1).astype(np.float32)
    stack = resize(stack, working_shape(stack.shape[2:], view.spacing[1:]))
    stack[:, [1, 2, 5]] = np.clip(stack[:, [1, 2, 5]], 0, 1)
    return Case(stack[:, 0] / brightness(stack[:, 0]), stack[:, 1:], with_neighbours(len(stack), view.spacing[0]))


def draw_labelled(cases: Sequence[Case], rng: np.random.Generator) -> tuple[Image, Image]:
    case = cases[int(rng.integers(len(cases)))]
    index = rng.integers(len(case.slices))
    both = np.concatenate([case.slices[case.triples[index][:: rng.choice([-1, 1])]], case.targets[index]])
    angle, zoom = np.radians(rng.uniform(-15, 15)), rng.uniform(0.92, 1.08)
    matrix = (
        zoom * np.array([[np.cos(angle), -np.sin(angle)], [np.sin(angle), np.cos(angle)]]) * [1, rng.choice([-1, 1])]
    )
    offset = np.array(both.shape[1:]) / 2 + rng.normal(0, 12, 2) - matrix @ (CROP / 2, CROP / 2)
    both = np.stack([ndi.affine_transform(layer, matrix, offset, (CROP, CROP), order=1) for layer in both])
    gain = np.exp(rng.normal(0, 0.2) + resize(rng.normal(0, 0.1, (3, 3)).astype(np.float32), (CROP, CROP)))
    image = compress(np.abs(both[:3] * gain + rng.normal(0, rng.uniform(0, 0.03), (3, CROP, CROP))))
    both = np.concatenate([image, brain_hint(both[3], rng)[None], both[3:]])
    # The same weights find the axes, so they must go on knowing heads that are not upright.
    turns = int(rng.integers(4))
    if rng.random() < 0.6:
        both = np.rot90(both, turns, (1, 2))
    return both[:4], both[4:]


def draw_unlabelled(stacks: Sequence[Case], rng: np.random.Generator) -> tuple[Image, Image]:
    case = stacks[int(rng.integers(len(stacks)))]
    slices = case.slices[case.triples[rng.integers(len(case.slices))]][
        :: rng.choice([-1, 1]), :, :: rng.choice([-1, 1])
    ]
    slices = np.pad(slices, [(0, 0), *((0, max(CROP - size, 0)) for size in slices.shape[1:])], constant_values=-1)
    row, column = (rng.integers(size - CROP + 1) for size in slices.shape[1:])
    return slices[:, row : row + CROP, column : column + CROP], np.zeros(1, np.float32)
