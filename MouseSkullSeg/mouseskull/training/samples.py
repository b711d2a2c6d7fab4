"""Turn the pool's tissue shares into training images, with every fault that real scans have."""

from pathlib import Path

import numpy as np
from scipy import ndimage as ndi

from ..core.arrays import Image, Vector
from ..core.network_inputs import COORDINATE_UNIT_MM, brightness, compress, resize
from .simulate.contrast import CONTRASTS, tissue_signals
from .simulate.scanner import acquire, surface_coil
from .simulate.shapes import ramp
from .simulate.slicing import head_coordinates
from .simulate.tissues import Tissue

CROP = 128
HARD_FROM = 16000 / 27000
FATTY = [Tissue.FAT, Tissue.MARROW]


def draw_sample(pool: list[tuple[Path, Vector]], rng: np.random.Generator, done: float) -> tuple[Image, Image]:
    """Inputs (three slices, brain hint) and targets (brain, braincase, rostral, dorsal).

    Late in training, samples dwell on what is nearly as dark as bone and is none: the layer on top of the skull,
    and what fills an opening. They have a fifth target, the pixel's weight.
    """
    hard = done >= HARD_FROM
    for _ in range(15 if hard and rng.random() < 0.12 else 1):
        path, to_head = pool[rng.integers(len(pool))]
        stack = np.load(path, mmap_mode="r")
        centre = int(rng.integers(len(stack))) if rng.random() < 0.4 else int(rng.integers(1, len(stack) - 1))
        if stack[centre, Tissue.WOUND].max() > 200:
            break
    chosen = np.clip(centre + np.array([-1, 0, 1]) * rng.choice([-1, 1]), 0, len(stack) - 1)
    row, column = rng.integers(0, stack.shape[2] - CROP + 1, 2)
    layers = stack[chosen, :, row : row + CROP, column : column + CROP]
    if rng.random() < 0.04:
        layers = _decoy(layers, rng)
    coordinates = head_coordinates(
        np.column_stack([to_head[:, :3], to_head @ [centre, row, column, 1]]), (1, CROP, CROP)
    )
    image = _image(layers[:, : len(Tissue)], coordinates, float(np.linalg.norm(to_head[:, 1])), rng, hard)
    image[chosen == centre] = image[1]
    truth = layers[1, len(Tissue) :].astype(np.float32) / 255
    if rng.random() < 0.015 and layers[1, len(Tissue)].any():
        # A scan stripped of its skull must be recognised, so that it can be refused for the right reason.
        image[layers[:, len(Tissue)] < 128], truth[1] = -1, 0
    both = np.concatenate([image, brain_hint(truth[0], rng)[None], truth, coordinates[:2, 0] / COORDINATE_UNIT_MM])
    if hard:
        opening = layers[1, Tissue.WOUND, None] / np.float32(255)
        both = np.concatenate([both, 1 + 4 * opening + ramp(coordinates[1], 1.5, 2.2)])
    _narrow_field(both, rng)
    if rng.random() < 0.5:
        both = both[:, :, ::-1]
    if rng.random() < 0.45:
        both = np.rot90(both, int(rng.integers(1, 4)), (1, 2))
    return both[:4], both[4:]


def _image(shares: np.ndarray, coordinates: Vector, pixel_mm: float, rng: np.random.Generator, hard: bool) -> Image:
    contrast = str(rng.choice(CONTRASTS, p=[0.5, 0.2, 0.15, 0.15]))
    signals = tissue_signals(contrast, rng) / 255
    if hard:
        muscle = signals[[Tissue.MUSCLE_DARK, Tissue.MUSCLE_BRIGHT]].mean()
        if rng.random() < 0.7:
            signals[Tissue.PERIOSTEUM] = muscle * rng.uniform(0.75, 1.15)
        if rng.random() < 0.5:
            signals[Tissue.WOUND] = max(muscle, 0.22 / 255)
    if rng.random() < 0.1:
        signals *= np.exp(rng.normal(0, 0.3, len(signals))).astype(np.float32)
    weights = shares.reshape(3, len(Tissue), -1).astype(np.float32)
    signal = (signals @ weights).reshape(3, CROP, CROP)
    if rng.random() < 0.25:
        fatty = [*FATTY, Tissue.SUBCUTIS] if rng.random() < 0.4 else FATTY
        fat = (signals[fatty] @ weights[:, fatty]).reshape(signal.shape)
        signal += np.roll(fat, rng.choice([-3, -2, -1, 1, 2, 3]), rng.integers(1, 3)) - fat
    if contrast == "gradient echo" or rng.random() < 0.08:
        air = ndi.gaussian_filter(shares[1, Tissue.AIR] / np.float32(255), rng.uniform(2, 8))
        signal *= np.exp(-rng.uniform(0, 6) * air)
    if rng.random() < 0.65:
        signal *= surface_coil(
            coordinates, float(np.exp(rng.uniform(np.log(3), np.log(20)))), *rng.normal(0, 1.5, 2).tolist()
        )
    signal *= np.exp(resize(rng.normal(0, rng.uniform(0, 0.22), (4, 4)).astype(np.float32), (CROP, CROP)))
    if rng.random() < 0.2:
        # Motion leaves a faint ghost along one axis, and too small a field folds the far side in.
        strength = rng.uniform(0.02, 0.12) if rng.random() < 0.85 else rng.uniform(0.3, 1) * (coordinates[1] > 4.5)
        signal += strength * np.roll(signal, rng.integers(20, CROP - 20), rng.integers(1, 3))

    coarse = rng.random() < 0.27
    growth = rng.uniform(1.1, 0.27 / pixel_mm) if coarse else 1.0
    rows, columns = rng.permutation([growth, growth * (rng.uniform(1, 1.5) if rng.random() < 0.15 else 1)])
    noise = float(np.exp(rng.uniform(np.log(0.012), np.log(0.17))) / growth**0.7)
    blur = rng.uniform(0, 0.65) if rng.random() < 0.7 else 0.0
    image = acquire(signal, (round(CROP / rows), round(CROP / columns)), noise, rng, blur)
    if rng.random() < 0.15:
        image = ndi.gaussian_filter(image, (0, *[rng.uniform(0.4, 0.8)] * 2))
    image = resize(image, (CROP, CROP))
    gain = np.exp(rng.normal(0.05, 0.25) + rng.normal(0, 0.15 if rng.random() < 0.3 else 0.03, (3, 1, 1)))
    return compress(image / brightness(image) * gain.astype(np.float32))


def _decoy(like: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Tubes, fruit and other round things that are no head."""
    layers = np.zeros_like(like)
    rows, columns = np.indices((CROP, CROP))
    rough = resize(rng.normal(0, rng.choice([0, 0.06]), (8, 8)).astype(np.float32), (CROP, CROP))
    for number in range(rng.integers(1, 8)):
        row, column = rng.normal(CROP / 2, 25, 2)
        radii = rng.uniform(20, 110 if number == 0 else 45) * (rng.uniform(0.6, 1.2, 2) if rough.any() else np.ones(2))
        level = np.hypot((rows - row) / radii[0], (columns - column) / radii[1]) + rough
        layers[:, :, level < 1 + rng.uniform(0, 8) / radii[0]] = 0
        layers[
            :, rng.choice([Tissue.GREY_BRIGHT, Tissue.GEL, Tissue.GLAND, Tissue.FAT, Tissue.MUSCLE_DARK]), level < 1
        ] = 255
    return layers


def brain_hint(brain: Image, rng: np.random.Generator) -> Image:
    """Mostly nothing; sometimes a brain mask as rough as a person or another method would give."""
    if rng.random() > 0.1:
        return np.zeros_like(brain)
    error = resize(rng.normal(0, 0.15, (6, 6)).astype(np.float32), (CROP, CROP))
    return np.where(ndi.gaussian_filter(brain, 1.5) > np.clip(0.5 + error, 0.1, 0.9), 1, -1).astype(np.float32)


def _narrow_field(both: Image, rng: np.random.Generator) -> None:
    """Blank one side, as padding does to a tight field of view."""
    if rng.random() < 0.1:
        edge = np.rot90(both, int(rng.integers(4)), (1, 2))[:, : rng.integers(1, 20)]
        edge[:3], edge[4:6] = -1, 0
