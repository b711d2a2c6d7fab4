"""Phantoms and other volumes for tests."""

from dataclasses import replace

import numpy as np
from scipy import ndimage as ndi

from mouseskull import Scan
from mouseskull.evaluation.scores import overlap
from mouseskull.store.volume_file import write_volume
from mouseskull.training.simulate.individual import Individual
from mouseskull.training.simulate.phantom import Protocol, make_phantom

ROUTINE = Protocol(shape=(18, 128, 144), spacing=(0.9, 0.1, 0.1), slice_share=0.5)
CENTRE_RAS = (0.8, -0.5, 1.4)
"""A point well within the phantom's brain."""


def phantom(individual=None, **protocol):
    return make_phantom(individual or Individual(), replace(ROUTINE, **protocol))


def dice(first, second):
    return overlap(first, second)["dice"]


def save(scan, path):
    write_volume(path, scan.voxels, scan.affine)
    return path


def restored(scan, order, flips):
    """The same head at the same place in space, stored along other axes; and a function that turns arrays back."""
    window = tuple(slice(None, None, -1 if flip else 1) for flip in flips)
    to_old = np.eye(4)
    to_old[:3, :3] = 0
    for new, old in enumerate(order):
        to_old[2 - old, 2 - new] = -1 if flips[new] else 1
        to_old[2 - old, 3] = flips[new] * (scan.voxels.shape[old] - 1)
    voxels = scan.voxels.transpose(order)[window].copy()
    return Scan(voxels, scan.affine @ to_old), lambda array: array[window].transpose(np.argsort(order))


def not_a_head(kind):
    rng = np.random.default_rng(0)
    rows, columns = np.indices((128, 128)) - 64.0
    signal = np.zeros((16, 128, 128))
    if kind == "tube":
        signal += np.hypot(rows, columns) < 45
    if kind == "abdomen":
        organs = ndi.gaussian_filter(rng.normal(size=signal.shape), (1.5, 7, 7))
        signal += (np.hypot(rows, 0.85 * columns) < 52) * (
            0.3 + 0.25 * np.digitize(organs / organs.std(), [-0.8, 0.2, 1.2])
        )
    voxels = np.abs(signal + rng.normal(0, 0.04, signal.shape) + 1j * rng.normal(0, 0.04, signal.shape))
    return Scan(voxels.astype(np.float32), np.diag([0.2, 0.2, 1, 1] if kind == "abdomen" else [0.12, 0.12, 1, 1]))
