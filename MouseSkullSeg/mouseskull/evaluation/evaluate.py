"""Compare a result with a reference."""

from collections.abc import Sequence
from os import PathLike
from pathlib import Path

import numpy as np

from .. import __version__
from ..arrays import Labels
from ..io.folder import whole_folder
from ..io.itk import write_volume
from ..io.report_file import write_json
from ..result import Result
from .reference import Reference, read_reference
from .scores import Scores, regions, score

EVALUATION_FILES = ("evaluation.json", "brain.png", "skull.png", "brain_agreement.nii.gz", "skull_agreement.nii.gz")
AGREEMENT = (
    ("In both", (40, 200, 70)),
    ("Only in the result", (240, 50, 50)),
    ("Only in the reference", (60, 110, 255)),
)


def evaluate(
    result: Result,
    reference: Result | str | PathLike[str],
    *,
    brain_labels: Sequence[int] | None = None,
    skull_labels: Sequence[int] | None = None,
) -> Scores:
    """Scores for brain, skull, cap and roof, as far as the reference has them. It may lie on another grid."""
    return score(result, read_reference(reference, result.scan, brain_labels, skull_labels))


def agreement(result: Result, reference: Reference) -> dict[str, Labels]:
    """For brain and skull, on the scan's grid, numbered from 1 as in `AGREEMENT`."""
    return {
        name: result.frame.stored(np.array([0, 3, 2, 1], np.uint8)[(2 * found + truth) * where])
        for name, (found, truth, where) in regions(result, reference).items()
        if name != "cap"
    }


def write_evaluation(result: Result, reference: Reference, scores: Scores, folder: Path, overwrite: bool) -> None:
    from ..report.overlays import draw_regions

    with whole_folder(folder, EVALUATION_FILES, overwrite) as staging:
        for name, labels in agreement(result, reference).items():
            write_volume(staging / f"{name}_agreement.nii.gz", labels, result.scan.affine)
            title = f"{result.scan.name[:80]}: {name} against the reference"
            draw_regions(result, result.scan.voxels, labels, AGREEMENT, title).save(staging / f"{name}.png")
        write_json(staging / "evaluation.json", {"format": 1, "version": __version__, **scores})
