"""Register a result to a template, or to the files that hold one."""

from collections.abc import Mapping
from dataclasses import replace
from os import PathLike
from pathlib import Path

import numpy as np

from ..core.errors import InputError
from ..core.progress import Progress, Stages
from ..core.scan import Scan
from ..core.settings import TRANSFORMS
from ..head.result import Result
from ..read.name_tables import read_names
from ..read.scans import read_scan
from ..registration.register import Registration, register_to
from ..store.results import read_result_or_scan


def register(
    result: Result,
    template: Result | Scan | str | PathLike[str] | None = None,
    transform: str = "affine",
    *,
    labels: Scan | str | PathLike[str] | None = None,
    names: Mapping[int, str] | str | PathLike[str] | None = None,
    mask: bool = True,
    progress: Progress | None = None,
) -> Registration:
    """Register a scan's brain to a template or an earlier scan (Klug, Ioanas and Rudin).

    Parameters
    ----------
    result
        The segmented scan.
    template
        A stripped brain, a scan of a head or another result; or the path of one. Without it, the outline of
        `labels` is matched to the brain's.
    transform
        "rigid", "affine" or "deformable".
    labels
        Regions on the template's grid, to be carried back onto the scan.
    names
        Each label's name, or a table of them. Plans can then aim at `Registration.regions`.
    mask
        If false, the whole images are compared, from the same start: that shows what masking gains.
    progress
        Called with the share done, from 0 to 1, and a description. It may raise `Cancelled`.

    Returns
    -------
    Registration
        The transform, in the two headers' millimetres, with the resampled scan and the figures.

    Raises
    ------
    InputError
        If a file cannot be read, the labels are not on the template, or the two cannot be aligned.
    """
    if transform not in TRANSFORMS:
        raise InputError(f"There is no transform {transform!r}; choose one of {', '.join(TRANSFORMS)}.")
    if labels is None and (template is None or names is not None):
        raise InputError(
            "There is nothing to register to, or to name; give a template, or a label map of a whole brain."
        )
    stages = Stages(progress)
    with stages("Reading the template", 0.05):
        if names is not None and not isinstance(names, Mapping):
            names = read_names(Path(names))
        if template is not None and not isinstance(template, Result | Scan):
            template = read_result_or_scan(template)
        if labels is not None and not isinstance(labels, Scan):
            labels = read_scan(labels)
        if names is not None and labels is not None and not np.isin(labels.voxels, list(names)).any():
            raise InputError(f"The table names none of the labels in {labels.name}; give the table that belongs to it.")
    return replace(register_to(result, template, transform, labels, mask, stages), names=names or {})
