"""The folder of tissue classes."""

from os import PathLike
from pathlib import Path

import numpy as np

from .. import __version__
from ..core.arrays import Labels
from ..core.errors import InputError
from ..core.segments import TISSUE_SEGMENTS
from ..head.result import Result
from ..read.volume_files import read_volume_file
from ..tissue.tissues import Tissues
from .folder import whole_folder
from .report_file import write_json
from .segmentation_file import write_segmentation
from .volume_file import write_volume

TISSUES = "tissues.nii.gz"
TISSUE_FILES = ("tissues.json", TISSUES, "tissues.seg.nrrd", "corrected.nii.gz", "bias_field.nii.gz", "tissues.png")


def write_tissues(tissues: Tissues, folder: str | PathLike[str], *, overwrite: bool = False) -> Path:
    """Write the classes, the bias-corrected image, the bias field, the volumes and a picture, whole or not at all.

    Parameters
    ----------
    tissues
        From `find_tissues`.
    folder
        Where to write. It is made if need be, and files in it that are not ours are left alone.
    overwrite
        Replace what an earlier call wrote there.

    Returns
    -------
    Path
        The folder.

    Raises
    ------
    InputError
        If the folder holds such results already, or cannot be written. Nothing has changed then.
    """
    from ..report.overlays import draw_tissues

    affine = tissues.result.scan.affine
    facts = {"format": 1, "version": __version__, "method": tissues.method, "volumes_mm3": tissues.volumes_mm3}
    with whole_folder(folder, TISSUE_FILES, overwrite) as staging:
        write_volume(staging / TISSUES, tissues.labels, affine)
        write_segmentation(staging / "tissues.seg.nrrd", tissues.labels, affine, TISSUE_SEGMENTS)
        write_volume(staging / "corrected.nii.gz", tissues.corrected, affine)
        write_volume(staging / "bias_field.nii.gz", tissues.bias_field, affine)
        draw_tissues(tissues).save(staging / "tissues.png", compress_level=2)
        write_json(staging / "tissues.json", facts | {"warnings": list(tissues.warnings)})
    return Path(folder)


def stored_tissues(result: Result, result_folder: Path, given: Path | None) -> Labels | None:
    """The classes in the given folder, or else those in or just below the result's own folder, if any."""
    if given:
        path = given / TISSUES if given.is_dir() else given
        if not path.is_file():
            raise InputError(f"{given} has no {TISSUES}; give a folder that `mouseskull tissues` wrote.")
    elif found := [*result_folder.glob(TISSUES), *sorted(result_folder.glob(f"[!.]*/{TISSUES}"))]:
        path = found[0]
    else:
        return None
    classes = read_volume_file(path)
    if classes.voxels.shape != result.labels.shape or not np.allclose(classes.affine, result.scan.affine, 1e-3, 1e-3):
        raise InputError(f"{path} is not on this result's grid; run `mouseskull tissues` on this result.")
    return classes.voxels.astype(np.uint8)
