"""A reference segmentation, brought onto a result's grid."""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage as ndi

from ..core.arrays import Image, Mask, Vector
from ..core.frame import thick_axis
from ..core.scan import Scan


@dataclass(frozen=True)
class Reference:
    """Either part may be empty, and is then not scored."""

    brain: Mask
    skull_fraction: Image
    braincase: Mask | None = None
    """Where the reference's bone counts, if it says so itself."""

    @property
    def skull(self) -> Mask:
        return self.skull_fraction >= 0.5


def share_on(scan: Scan, values: Image | Mask, affine: Vector) -> Image:
    """The share of each of the scan's voxels, at its slice's mid-plane, that a mask or fraction on any grid fills."""
    to_source = np.linalg.solve(affine, scan.affine)[2::-1][:, [2, 1, 0, 3]]
    if values.shape == scan.voxels.shape and np.allclose(to_source, np.eye(3, 4), atol=2e-3):
        return values.astype(np.float32)
    offsets = np.insert(np.array(list(np.ndindex(3, 3))) / 3 - 1 / 3, thick_axis(scan.header_spacing[::-1]), 0, axis=1)
    source = values.astype(np.float32)
    samples = (
        ndi.affine_transform(
            source, to_source[:, :3], to_source @ [*offset, 1], scan.voxels.shape, order=0, mode="grid-constant"
        )
        for offset in offsets
    )
    return np.asarray(sum(samples) / len(offsets), np.float32)
