"""Write one volume."""

import errno
import gzip
import shutil
import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import SimpleITK as sitk
from numpy.typing import NDArray

from ..core.arrays import Vector
from ..core.itk import lenient_itk, to_itk

SFORM_OFFSET = 280


def write_volume(path: Path, voxels: NDArray[Any], affine: Vector, facts: Mapping[str, str] | None = None) -> None:
    """Write .nii.gz or .nrrd.

    ITK writes to a scratch folder and Python copies from there: ITK can pass over a full disk in
    silence, cannot open every path on Windows, and compresses NIfTI slowly.
    """
    image = to_itk(voxels, affine)
    for key, value in (facts or {}).items():
        image.SetMetaData(key, value)
    nifti = path.name.endswith(".nii.gz")
    with tempfile.TemporaryDirectory() as scratch:
        plain = Path(scratch) / ("volume.nii" if nifti else "volume.nrrd")
        try:
            with lenient_itk():
                sitk.WriteImage(image, str(plain), not nifti, 1)
            whole = (
                plain.stat().st_size > voxels.nbytes
                if nifti
                else sitk.ReadImage(str(plain)).GetSize() == image.GetSize()
            )
        except RuntimeError:
            whole = False
        if not whole:
            raise OSError(errno.ENOSPC, f"No space left in the temporary folder {tempfile.gettempdir()}")
        if nifti:
            with plain.open("rb+") as file:
                # ITK straightens skewed axes as it writes, but a result must lie exactly on its scan.
                file.seek(SFORM_OFFSET)
                file.write(affine[:3].astype(np.float32).tobytes())
        with plain.open("rb") as source, gzip.GzipFile(path, "wb", 1, mtime=0) if nifti else path.open("wb") as target:
            shutil.copyfileobj(source, target, 2**22)
