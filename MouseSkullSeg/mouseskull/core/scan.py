"""A volume and its place in space."""

from dataclasses import dataclass

import numpy as np

from .arrays import Image, Spacing, Vector
from .errors import InputError

MAX_VOXELS = 2**27


@dataclass(frozen=True, eq=False)
class Scan:
    voxels: Image
    """Indexed [k, j, i], as in Slicer and SimpleITK."""
    affine: Vector
    """4 x 4 map from (i, j, k, 1) to RAS millimetres, as the header has it."""
    name: str = "scan"
    notes: tuple[str, ...] = ()
    """What was chosen while reading, such as the series."""
    warnings: tuple[str, ...] = ()

    @property
    def header_spacing(self) -> Spacing:
        """The header's voxel size along i, j and k."""
        i, j, k = np.linalg.norm(self.affine[:3, :3], axis=0).tolist()
        return i, j, k


def check_size(count: int, name: str) -> None:
    """Call this with the header's voxel count, before any voxel is read."""
    if count > MAX_VOXELS:
        raise InputError(
            f"{name} has {count:,} voxels, more than the limit of {MAX_VOXELS:,}; crop it to the head or downsample it."
        )
