"""Raw ParaVision 5, 6 and 360 images, through brukerapi."""

import math
import warnings
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from ..core.arrays import Vector
from ..core.errors import InputError, missing_extra
from ..core.itk import LPS
from ..core.scan import Scan, check_size
from .series import LOCALIZER_PROBLEM, Series
from .volumes import choose_volume, even_slices


def paravision_series(image_file: Path) -> Series:
    """Describe the reconstruction that holds this `2dseq` file, from its parameters alone."""
    try:
        from brukerapi.dataset import LOAD_STAGES, Dataset
    except ImportError as error:
        raise missing_extra("Reading raw ParaVision data", "bruker") from error

    folder = image_file.resolve().parent
    number = folder.parent.parent.name if folder.parent.name == "pdata" else folder.name
    derived = folder.parent.name == "pdata" and folder.name != "1"
    if derived:
        number += f"/{folder.name}"
    load = partial(_load, image_file, f"scan {number} of {folder.parent.parent.parent.name}")
    try:
        with warnings.catch_warnings(action="ignore"):
            header = Dataset(image_file, load=LOAD_STAGES["properties"])
            description = str(_value(header, "VisuAcquisitionProtocol", "")).strip("<>")
            if derived:
                description += ", derived"
            orientations = np.reshape(header["VisuCoreOrientation"].value, (-1, 9))
            if not np.allclose(orientations, orientations[0], atol=1e-3):
                return Series(number, description, image_file, load, problem=LOCALIZER_PROBLEM)
            size = np.atleast_1d(header["VisuCoreSize"].value).tolist()
            frames = int(_value(header, "VisuCoreFrameCount", 1))
            affine, positions = _geometry(header)
            slices = size[2] if len(size) > 2 else len(positions)
            pixel_mm = float(np.linalg.norm(affine[:3, :2], axis=0).max())
    except Exception:  # unfinished scans fail in many ways, and must not hide the study's good ones
        return Series(number, "", image_file, load, problem="is unfinished, or not an image")
    total = math.prod(size) * frames
    load = partial(load, total=total)
    return Series(number, description, image_file, load, slices, pixel_mm, total // (size[0] * size[1] * slices))


def _value(header: Any, key: str, default: Any) -> Any:
    return header[key].value if key in header else default


def _geometry(header: Any) -> tuple[Vector, Vector]:
    """The map to LPS, and each slice's position. brukerapi gives these only in versions too new for Slicer 5.10's
    numpy.
    """
    axes = np.reshape(header["VisuCoreOrientation"].value, (-1, 3, 3))[0].T
    steps = np.divide(header["VisuCoreExtent"].value, header["VisuCoreSize"].value)
    positions = np.reshape(header["VisuCorePosition"].value, (-1, 3)).astype(float)
    positions = positions[np.sort(np.unique(positions, axis=0, return_index=True)[1])]
    # brukerapi turns such a stack round as it reads it.
    if str(_value(header, "VisuCoreDiskSliceOrder", "")).strip("<>") == "disk_reverse_slice_order":
        positions = positions[::-1]
    affine = np.eye(4)
    affine[:3] = np.column_stack([axes * [*steps, 1][:3], positions[0]])
    if len(positions) > 1:
        affine[:3, 2] = (positions[-1] - positions[0]) / (len(positions) - 1)
    return affine, positions


def _load(image_file: Path, name: str, volume: int | None, total: int = 0) -> Scan:
    from brukerapi.dataset import Dataset

    check_size(total, name)
    try:
        with warnings.catch_warnings(action="ignore"):
            dataset = Dataset(image_file)
            data, kinds = np.asarray(dataset.data), [str(kind) for kind in dataset.dim_type]
            affine, positions = _geometry(dataset)
    except Exception as error:  # as above
        raise InputError(f"The image of {name} is truncated or damaged; copy the study again.") from error
    through = (
        2
        if kinds.count("spatial") > 2
        else next((axis for axis, kind in enumerate(kinds) if "SLICE" in kind.upper()), None)
    )
    data = data[:, :, None] if through is None else np.moveaxis(data, through, 2)
    voxels, notes = choose_volume(data.T.reshape(-1, *data.shape[2::-1]), volume, name)
    voxels, gaps = even_slices(voxels.astype(np.float32), np.linalg.norm(positions - positions[0], axis=1), name)
    if gaps:
        affine[:3, 2] *= (len(positions) - 1) / (len(voxels) - 1)
    return Scan(voxels, LPS @ affine, name, notes, gaps)
