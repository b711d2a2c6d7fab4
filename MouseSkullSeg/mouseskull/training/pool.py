"""A store of sliced heads. Slicing is slow and done once; contrast and noise are drawn anew for each sample."""

from collections.abc import Iterable
from pathlib import Path

import numpy as np
from scipy.spatial.transform import Rotation

from .simulate.anatomy import Anatomy
from .simulate.head import Head
from .simulate.individual import random_individual
from .simulate.slicing import Stack, cut, placement

SHAPE = (7, 160, 160)
# Slices, rows and columns of coronal, sagittal and horizontal stacks, as columns in head space.
PLANES = np.array(
    [[[1, 0, 0], [0, 1, 0], [0, 0, 1]], [[0, 0, 1], [0, 1, 0], [1, 0, 0]], [[0, 1, 0], [1, 0, 0], [0, 0, 1]]], float
)


def random_stack(anatomy: Anatomy, rng: np.random.Generator) -> Stack:
    plane = rng.choice(3, p=[0.72, 0.14, 0.14])
    tilt = rng.uniform(-1, 1, 3) * ([32, 12, 32] if rng.random() < 0.3 else [10, 5, 14])
    size = rng.uniform(0.86, 1.1) * rng.uniform(0.93, 1.07, 3) * [1, 1, rng.choice([-1, 1])]
    axes = Rotation.from_rotvec(tilt, degrees=True).as_matrix() @ PLANES[plane] / size[:, None]
    pixel, step = rng.uniform(0.072, 0.112), rng.uniform(0.35, 1.1)
    centre = rng.normal(0, 3.5 if rng.random() < 0.15 else 0.9, 3) + np.array([0.5, -0.4, 0])
    centre[[0, 2, 1][plane]] = rng.uniform(*[(-7, 8), (-3.5, 3.5), (-2, 2)][plane])
    thickness = rng.uniform(0.08, 0.3) if rng.random() < 0.18 else step * rng.uniform(0.6, 1.05)
    to_head = placement(SHAPE, (step, pixel, pixel), axes, centre)
    return cut(Head(anatomy, random_individual(rng)), SHAPE, to_head, thickness)


def fill_pool(anatomies: Iterable[Anatomy], stacks_each: int, folder: Path, seed: int) -> None:
    """Write whichever stacks are not yet in `folder`. Each has its own seed, so an interrupted run can go on."""
    folder.mkdir(parents=True, exist_ok=True)
    for kind, anatomy in enumerate(anatomies):
        for number in range(stacks_each):
            name = folder / f"{kind:02}_{number:04}"
            if not name.with_suffix(".txt").exists():
                stack = random_stack(anatomy, np.random.default_rng([seed, kind, number]))
                layers = np.concatenate([stack.shares, stack.brain[:, None], stack.braincase[:, None]], axis=1)
                np.save(name, np.rint(np.clip(layers, 0, 1) * 255).astype(np.uint8))
                np.savetxt(name.with_suffix(".txt"), stack.to_head)


def open_pool(folder: Path) -> list[tuple[Path, np.ndarray]]:
    """Each stack's file, of (slice, tissues then brain then braincase, row, column) in 0..255, and its placement."""
    return [(path.with_suffix(".npy"), np.loadtxt(path)) for path in sorted(folder.glob("*.txt"))]
