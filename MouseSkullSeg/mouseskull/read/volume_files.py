"""NIfTI, Analyze, NRRD and MetaImage."""

import gzip
import math
import os
import shutil
import struct
import tempfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

import numpy as np
import SimpleITK as sitk

from ..core.arrays import Vector
from ..core.errors import InputError
from ..core.itk import affine_of, lenient_itk
from ..core.scan import FORMS_DISAGREE, Scan, check_size
from .volumes import choose_volume

SUFFIXES = (".nii.gz", ".nii", ".hdr", ".img.gz", ".img", ".nrrd", ".nhdr", ".mha", ".mhd")
READERS = {
    "nii": "NiftiImageIO",
    "hdr": "NiftiImageIO",
    "img": "NiftiImageIO",
    "nrrd": "NrrdImageIO",
    "nhdr": "NrrdImageIO",
}
NIFTI_HEADER_BYTES, QFAC_OFFSET = 348, 76
UNITS_MM = {1: 1000.0, 3: 0.001}


def volume_suffix(path: Path) -> str:
    """The ending that makes this a volume file, or an empty string."""
    return next((suffix for suffix in SUFFIXES if path.name.lower().endswith(suffix)), "")


def read_image(path: Path) -> tuple[sitk.Image, dict[str, str]]:
    """The image and its header's fields. Its size is checked before any voxel is read."""
    reader = sitk.ImageFileReader()
    suffix = volume_suffix(path)
    reader.SetImageIO(READERS.get(suffix.split(".")[1], "MetaImageIO") if suffix else "")
    try:
        with _openable(path, suffix) as name, lenient_itk(), _muted_stderr():
            reader.SetFileName(name)
            reader.ReadImageInformation()
            check_size(math.prod(reader.GetSize()) * reader.GetNumberOfComponents(), path.name)
            facts = {key: reader.GetMetaData(key) for key in reader.GetMetaDataKeys()}
            if "bitpix" in facts:
                _check_nifti_length(path, facts, math.prod(reader.GetSize()))
            return reader.Execute(), facts
    except (RuntimeError, EOFError, zlib.error, gzip.BadGzipFile) as error:
        raise InputError(f"{path.name} is truncated, damaged or not a volume; copy or export it again.") from error


def read_volume_file(path: Path, volume: int | None = None) -> Scan:
    image, facts = read_image(path)
    voxels = sitk.GetArrayFromImage(image)
    if image.GetNumberOfComponentsPerPixel() > 1 and not np.iscomplexobj(voxels):
        voxels = np.moveaxis(voxels, -1, 0)
    columns, rows, slices = (*image.GetSize(), 1)[:3]
    voxels, notes = choose_volume(voxels.reshape(-1, slices, rows, columns), volume, path.name)
    affine = affine_of(image)
    if facts.get("nifti_sform_corrected", facts.get("ITK_sform_corrected")) == "YES":
        # ITK's own straightening of skewed axes can turn them by any angle.
        affine[:3] = _sform(facts) * UNITS_MM.get(int(facts.get("xyzt_units", 0)) % 8, 1.0)
    return Scan(voxels, affine, path.name, notes + _form_notes(path, facts), source=path.resolve())


def _check_nifti_length(path: Path, facts: dict[str, str], count: int) -> None:
    """ITK fills what is missing from a NIfTI file with zeros, and says nothing."""
    if path.suffix.lower() == ".hdr":
        path = next(
            (other for other in (path.with_suffix(end) for end in (".img", ".IMG", ".img.gz")) if other.exists()), path
        )
    needed = int(float(facts.get("vox_offset", 0))) + count * int(facts["bitpix"]) // 8
    with path.open("rb") as file:
        packed = file.read(2) == b"\x1f\x8b"
    length = 0 if packed else path.stat().st_size
    if packed:
        with gzip.open(path) as stream:
            while length <= needed and (block := stream.read(2**22)):
                length += len(block)
    if length < needed:
        raise EOFError


def _sform(facts: dict[str, str]) -> Vector:
    return np.array([facts[f"srow_{axis}"].split() for axis in "xyz"], float)


def _form_notes(path: Path, facts: dict[str, str]) -> tuple[str, ...]:
    if "0" in (facts.get("qform_code", "0"), facts.get("sform_code", "0")):
        return ()
    sform = _sform(facts)
    b, c, d = vector = np.array([facts[f"quatern_{part}"] for part in "bcd"], float)
    cross = np.array([[0, -d, c], [d, 0, -b], [-c, b, 0]])
    rotation = np.eye(3) + 2 * np.sqrt(max(1 - vector @ vector, 0)) * cross + 2 * cross @ cross
    steps = np.array([facts[f"pixdim[{axis}]"] for axis in (1, 2, 3)], float)
    qform = np.column_stack([rotation * steps, [float(facts[f"qoffset_{axis}"]) for axis in "xyz"]])
    qform[:, 2] *= _third_axis_sign(path) or np.sign(qform[:, 2] @ sform[:, 2])
    if np.allclose(sform, qform, atol=0.02 * np.abs(sform[:, :3]).max()):
        return ()
    return (FORMS_DISAGREE,)


def _third_axis_sign(path: Path) -> int:
    """Of the qform, which ITK does not hand over; 0 if the file does not begin with a NIfTI-1 header."""
    with path.open("rb") as file:
        packed = file.read(2) == b"\x1f\x8b"
    with gzip.open(path) if packed else path.open("rb") as file:
        header = file.read(NIFTI_HEADER_BYTES)
    for order in "<>":
        if header.startswith(struct.pack(f"{order}i", NIFTI_HEADER_BYTES)):
            return -1 if struct.unpack_from(f"{order}f", header, QFAC_OFFSET)[0] < 0 else 1
    return 0


def header_notes(path: Path) -> tuple[str, ...]:
    """What `read_volume_file` notes of a NIfTI header, for a file that something else has read."""
    reader = sitk.ImageFileReader()
    with (
        suppress(RuntimeError, OSError, EOFError),
        _openable(path, volume_suffix(path)) as name,
        lenient_itk(),
        _muted_stderr(),
    ):
        reader.SetFileName(name)
        reader.ReadImageInformation()
        return _form_notes(path, {key: reader.GetMetaData(key) for key in reader.GetMetaDataKeys()})
    return ()


@contextmanager
def _openable(path: Path, suffix: str) -> Iterator[str]:
    """A name under which ITK finds this very file.

    It takes `scan.nii` for `scan.nii.gz` if both exist, and fails on mixed-case endings and on some scripts.
    """
    twin = suffix == ".nii.gz" and path.with_suffix("").exists()
    if (str(path).isascii() and path.name.endswith(suffix) and not twin) or suffix not in (
        ".nii.gz",
        ".nii",
        ".nrrd",
        ".mha",
    ):
        yield str(path)
        return
    with tempfile.TemporaryDirectory() as scratch:
        alias = Path(scratch) / f"volume{suffix}"
        try:
            alias.symlink_to(path.resolve())
        except OSError:
            shutil.copyfile(path, alias)
        yield str(alias)


@contextmanager
def _muted_stderr() -> Iterator[None]:
    """The C libraries print their own complaints, which would bury our one sentence."""
    with ExitStack() as stack:
        # A windowed program may have no such stream.
        with suppress(OSError):
            saved = os.dup(2)
            stack.callback(os.close, saved)
            stack.callback(os.dup2, saved, 2)
            os.dup2(stack.enter_context(open(os.devnull, "wb")).fileno(), 2)
        yield
