"""A first alignment from the brains' outlines alone. Templates' headers lie as often as scans' do."""

import numpy as np
from scipy import ndimage as ndi
from scipy.optimize import least_squares
from scipy.spatial.transform import Rotation

from ..core.alignment import Volume
from ..core.arrays import Vector
from ..core.morphology import bounding_box, signed_distance

POINTS = 400


def match_outlines(brain: Volume, other: Volume, scaled: bool) -> Vector:
    """The 4 x 4 map that lays one brain's surface on the other's, from the best of 24 starting turns.

    Where a scan cuts the brain off, the cut is no part of the surface, so slabs match too.
    """
    edge = np.argwhere(brain.voxels & ~ndi.binary_erosion(brain.voxels, border_value=1))
    surface = _placed(brain, np.random.default_rng(0).choice(edge, POINTS))
    centre, other_centre = (_placed(each, np.argwhere(each.voxels)).mean(0) for each in (brain, other))
    box = bounding_box(other.voxels, 3.0, other.spacing)
    distance = signed_distance(other.voxels[box], other.spacing).astype(float)
    to_index = np.linalg.inv(other.placement)[2::-1]
    to_index[:, 3] -= [part.start for part in box]

    def matrix_of(change: Vector, turn: Vector) -> Vector:
        matrix = np.eye(4)
        matrix[:3, :3] = turn @ Rotation.from_rotvec(change[:3] / 4).as_matrix() * np.exp(scaled * change[6] / 4)
        matrix[:3, 3] = other_centre + change[3:6] - matrix[:3, :3] @ centre
        return matrix

    def misfits(change: Vector, turn: Vector) -> Vector:
        placed = to_index @ matrix_of(change, turn)
        gaps = ndi.map_coordinates(distance, placed[:, :3] @ surface.T + placed[:, 3:], order=1, mode="nearest")
        return np.append(gaps, 5 * change[6])

    # Turns are taken between the two grids, along whose axes heads lie.
    axes, other_axes = (Rotation.from_matrix(_proper(each)).as_matrix() for each in (brain, other))
    turns = other_axes @ Rotation.create_group("O").as_matrix() @ axes.T
    fits = [least_squares(misfits, np.full(7, 0.01), args=(turn,), max_nfev=20) for turn in turns]
    best = int(np.argmin([fit.cost for fit in fits]))
    return matrix_of(fits[best].x, turns[best])


def _placed(volume: Volume, indices: np.ndarray) -> Vector:
    return np.asarray(indices[:, ::-1] @ volume.placement[:3, :3].T + volume.placement[:3, 3])


def _proper(volume: Volume) -> Vector:
    axes = volume.placement[:3, :3] / volume.spacing[::-1]
    return np.asarray(axes * np.sign(np.linalg.det(axes)))
