"""Segment a scan, or the files that hold one."""

from os import PathLike

from ..core.arrays import Mask
from ..core.errors import InputError
from ..core.progress import Progress, Stages
from ..core.scan import Scan
from ..core.settings import Settings
from ..head.result import Result
from ..read.scans import read_scan
from ..segmentation.pipeline import segment_scan
from ..store.results import read_result_with_image


def segment(
    scan: Scan | str | PathLike[str],
    settings: Settings | None = None,
    *,
    brain: Mask | None = None,
    progress: Progress | None = None,
    keep_intermediates: bool = False,
) -> Result:
    """Find the brain and the skull in an MR scan of a mouse's head.

    Parameters
    ----------
    scan
        A `Scan`, or any path that `read_scan` takes.
    settings
        By default, method auto with the axes and the voxel size found from the head.
    brain
        A corrected brain on the scan's grid, indexed [k, j, i]. Then only the skull is sought.
    progress
        Called with the share done, from 0 to 1, and a description. It may raise `Cancelled`.
    keep_intermediates
        Also keep the image after each step, in `Result.intermediates`.

    Returns
    -------
    Result
        Labels and bone fractions on the scan's grid, with measurements in true millimetres.

    Raises
    ------
    InputError
        If the scan, an atlas or the model cannot be read, or the scan shows no mouse's head.
    """
    settings, stages = settings or Settings(), Stages(progress)
    with stages("Reading", 0.03):
        scan = scan if isinstance(scan, Scan) else read_scan(scan)
        atlases = []
        if brain is None and settings.brain_method == "atlas":
            atlases = [_read_atlas(folder) for folder in settings.atlases]
    return segment_scan(scan, settings, stages, brain, atlases, keep_intermediates)


def _read_atlas(folder: str) -> Result:
    atlas = read_result_with_image(folder)
    if not atlas.brain.any():
        raise InputError(
            f"The atlas {folder} has no brain mask; draw its brain in Slicer and export it, or leave it out."
        )
    return atlas
