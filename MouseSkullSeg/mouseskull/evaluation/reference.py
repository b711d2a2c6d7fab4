"""A reference segmentation, brought onto a result's grid."""

from collections.abc import Sequence
from dataclasses import dataclass
from os import PathLike
from pathlib import Path

import numpy as np
from scipy import ndimage as ndi

from ..arrays import Image, Mask, Vector
from ..errors import InputError
from ..frame.axes import thick_axis
from ..io.results import is_result, read_result
from ..io.segmentation_file import read_segments
from ..io.volume_files import read_volume_file, volume_suffix
from ..result import Result
from ..scan import Scan

MASK_FILES = ("brain", "skull", "skull_fraction", "braincase")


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


def read_reference(
    source: Result | str | PathLike[str],
    scan: Scan,
    brain_labels: Sequence[int] | None,
    skull_labels: Sequence[int] | None,
) -> Reference:
    path = Path() if isinstance(source, Result) else Path(source)
    if not path.exists():
        raise InputError(f"{path} does not exist; check the path.")
    if isinstance(source, Result) or is_result(path):
        other = source if isinstance(source, Result) else read_result(path)
        shares = {"brain": other.brain, "skull": other.skull_fraction}
        layers = {name: share_on(scan, values, other.scan.affine) for name, values in shares.items()}
    elif path.is_dir():
        files = {
            file.name[: -len(end)].lower(): file for file in sorted(path.iterdir()) if (end := volume_suffix(file))
        }
        volumes = {name: read_volume_file(files[name]) for name in MASK_FILES if name in files}
        layers = {
            name: share_on(scan, each.voxels if name == "skull_fraction" else each.voxels > 0, each.affine)
            for name, each in volumes.items()
        }
    else:
        layers = _from_labels(path, scan, brain_labels, skull_labels)
    nothing = np.zeros(scan.voxels.shape, np.float32)
    reference = Reference(
        layers.get("brain", nothing) > 0.5,
        np.clip(layers.get("skull_fraction", layers.get("skull", nothing)), 0, 1),
        layers["braincase"] > 0.5 if "braincase" in layers else None,
    )
    if not reference.brain.any() and not reference.skull.any():
        raise InputError(
            "The reference has no brain or skull where the scan lies; check that it belongs to this scan,"
            " and name its parts Brain and Skull or give their label values."
        )
    return reference


def _from_labels(
    path: Path, scan: Scan, brain_labels: Sequence[int] | None, skull_labels: Sequence[int] | None
) -> dict[str, Image]:
    labels = read_volume_file(path)
    if brain_labels is None and skull_labels is None and path.name.lower().endswith(".nrrd"):
        named, others = read_segments(path, labels.voxels.shape, labels.affine)
        if named or others:
            return {name: share_on(scan, named[name], labels.affine) for name in named}
    present = np.unique(labels.voxels[labels.voxels != 0]).tolist()
    listing = ", ".join(f"{value:g}" for value in present[:8]) + ", and more" * (len(present) > 8)
    wanted = {"brain": brain_labels or (), "skull": skull_labels or ()}
    if brain_labels is None and skull_labels is None:
        if not set(present) <= {1, 2}:
            raise InputError(
                f"{path.name} holds the values {listing}; say which are which with --brain-labels and --skull-labels."
            )
        wanted = {"brain": (1,), "skull": (2,)}
    elif absent := {*wanted["brain"], *wanted["skull"]} - set(present):
        raise InputError(f"{path.name} has no label {min(absent)}; choose among {listing}.")
    return {name: share_on(scan, np.isin(labels.voxels, values), labels.affine) for name, values in wanted.items()}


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
