"""brain.stl and skull.stl."""

import errno
from pathlib import Path

from vtkmodules.vtkCommonDataModel import vtkPolyData
from vtkmodules.vtkIOGeometry import vtkSTLWriter

from ..core.itk import LPS
from ..head.result import Result
from ..report.surfaces import brain_surface, placed, skull_surface

HEADER = "MouseSkullSeg output. SPACE=LPS"
HEADER_BYTES, FACE_BYTES = 84, 50


def write_stl(result: Result, folder: Path) -> None:
    """In LPS, and marked so, as Slicer expects of models."""
    _write(placed(brain_surface(result), LPS), folder / "brain.stl")
    _write(placed(skull_surface(result), LPS), folder / "skull.stl")


def _write(surface: vtkPolyData, path: Path) -> None:
    if not surface.GetNumberOfPolys():
        # VTK refuses to write a file without faces.
        path.write_bytes(HEADER.encode().ljust(HEADER_BYTES, b"\0"))
        return
    writer = vtkSTLWriter()
    writer.SetInputData(surface)
    writer.SetFileName(str(path))
    writer.SetFileTypeToBinary()
    writer.SetHeader(HEADER)
    writer.Write()
    # It can pass over a full disk in silence.
    if not path.exists() or path.stat().st_size != HEADER_BYTES + FACE_BYTES * surface.GetNumberOfPolys():
        raise OSError(errno.ENOSPC, f"{path.name} could not be written whole")
