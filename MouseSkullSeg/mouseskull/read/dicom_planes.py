"""The single images in DICOM files, classic or enhanced."""

import warnings
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pydicom
from numpy.typing import NDArray

from ..core.arrays import Vector
from ..core.errors import InputError
from ..core.scan import check_size


@dataclass(frozen=True, eq=False)
class Plane:
    path: Path
    frame: int
    identity: str
    """The same for copies of one image."""
    series: tuple[str, str, str]
    """UID, number and description."""
    magnitude: bool
    localizer: bool
    shape: tuple[int, int]
    position: Vector | None
    orientation: Vector
    """Directions of i and of j, as rows."""
    pixel_mm: tuple[float, float]
    """Along i and j."""
    rescale: tuple[float, float]
    order: tuple[float, ...]
    """Sorts the echoes and repeats at one position."""


def is_dicom(path: Path) -> bool:
    with path.open("rb") as file:
        start = file.read(132)
    # Old files have no preamble, and begin with an element of group 2 or 8.
    return start[128:] == b"DICM" or (
        start[:2] in (b"\x02\x00", b"\x08\x00") and start[3:4] == b"\x00" and len(start) == 132
    )


def read_planes(path: Path) -> list[Plane]:
    """From the header alone. Files that hold no image give none; damaged ones raise `InputError`."""
    try:
        with warnings.catch_warnings(action="ignore"):
            header = pydicom.dcmread(path, stop_before_pixels=True, force=True)
            if "Rows" in header and "Columns" in header:
                return list(_planes(path, header))
            if "MR Image" not in getattr(header.file_meta.get("MediaStorageSOPClassUID"), "name", ""):
                return []
    except InputError:
        raise
    except Exception as error:  # a cut-off header can fail anywhere in the parser
        raise _damaged(path) from error
    raise _damaged(path)


def read_pixels(path: Path) -> NDArray[Any]:
    """Stored values, as (frame, row, column)."""
    with warnings.catch_warnings(action="ignore"):
        syntax = None
        try:
            file = pydicom.dcmread(path, force=True)
            syntax = file.file_meta.setdefault("TransferSyntaxUID", pydicom.uid.ImplicitVRLittleEndian).value
            pixels = file.pixel_array
        except Exception as error:  # each decoder raises its own kinds
            if syntax and "JPEG" in syntax.name and "PixelData" in file:
                decoder = "pylibjpeg-openjpeg" if "2000" in syntax.name else "pylibjpeg-libjpeg"
                raise InputError(
                    f"{path.name} is compressed as {syntax.name}, which no installed decoder could read;"
                    f" run `pip install pylibjpeg {decoder}`, or export it uncompressed."
                ) from error
            raise _damaged(path) from error
    return np.asarray(pixels.reshape(-1, file.Rows, file.Columns))


def _damaged(path: Path) -> InputError:
    return InputError(f"The DICOM file {path.name} is truncated or damaged; copy or export the series again.")


def _planes(path: Path, header: pydicom.Dataset) -> Iterator[Plane]:
    if header.get("SamplesPerPixel", 1) != 1:
        return
    count = int(header.get("NumberOfFrames") or 1)
    check_size(count * header.Rows * header.Columns, path.name)
    kinds = {str(kind).upper() for kind in header.get("ImageType") or ()}
    description = str(header.get("SeriesDescription") or header.get("ProtocolName") or "")
    if "DERIVED" in kinds and "SECONDARY" in kinds:
        description += ", derived"
    series = (
        str(header.get("SeriesInstanceUID", "")),
        str(header.get("SeriesNumber") or "?"),
        description,
    )
    common = {element.keyword: element.value for element in header if element.keyword and element.VR != "SQ"}
    common |= _group_values(header.get("SharedFunctionalGroupsSequence"), 0)
    for frame in range(count):
        facts = common | _group_values(header.get("PerFrameFunctionalGroupsSequence"), frame)
        position, orientation, pixel = (
            facts.get(key) for key in ("ImagePositionPatient", "ImageOrientationPatient", "PixelSpacing")
        )
        placed = bool(position and orientation and pixel)
        order = (
            "EffectiveEchoTime",
            "EchoTime",
            "DiffusionBValue",
            "TemporalPositionIndex",
            "TemporalPositionIdentifier",
        )
        yield Plane(
            path,
            frame,
            identity=f"{header.get('SOPInstanceUID', path)}/{frame}/{position}/{facts.get('EchoTime')}",
            series=series,
            magnitude=not kinds & {"P", "PHASE", "REAL", "IMAGINARY"} and facts.get("ComplexImageComponent") != "PHASE",
            localizer="LOCALIZER" in kinds,
            shape=(header.Rows, header.Columns),
            position=np.array(position, float).reshape(3) if placed else None,
            orientation=np.array(orientation if placed else np.eye(3)[:2], float).reshape(2, 3),
            pixel_mm=(float(pixel[1]), float(pixel[0])) if pixel else (1.0, 1.0),
            rescale=(float(facts.get("RescaleSlope") or 1), float(facts.get("RescaleIntercept") or 0)),
            order=(*(float(facts.get(key) or 0) for key in (*order, "AcquisitionNumber", "InstanceNumber")), frame),
        )


def _group_values(groups: pydicom.Sequence | None, index: int) -> dict[str, Any]:
    """Flatten an enhanced file's functional groups, whose members have the classic names."""
    if not groups or index >= len(groups):
        return {}
    items = (group.value[0] for group in groups[index] if group.VR == "SQ" and group.value and group.keyword)
    return {element.keyword: element.value for item in items for element in item if element.keyword}
