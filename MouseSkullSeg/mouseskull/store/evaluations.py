"""The folder of an evaluation."""

from pathlib import Path

from .. import __version__
from ..evaluation.agreement import AGREEMENT, agreement
from ..evaluation.reference import Reference
from ..evaluation.scores import Scores
from ..head.result import Result
from ..report.overlays import draw_regions
from .folder import whole_folder
from .report_file import write_json
from .volume_file import write_volume

EVALUATION_FILES = ("evaluation.json", "brain.png", "skull.png", "brain_agreement.nii.gz", "skull_agreement.nii.gz")


def write_evaluation(result: Result, reference: Reference, scores: Scores, folder: Path, overwrite: bool) -> None:
    with whole_folder(folder, EVALUATION_FILES, overwrite) as staging:
        for name, labels in agreement(result, reference).items():
            write_volume(staging / f"{name}_agreement.nii.gz", labels, result.scan.affine)
            title = f"{result.scan.name[:80]}: {name} against the reference"
            draw_regions(result, result.scan.voxels, labels, AGREEMENT, title).save(staging / f"{name}.png")
        write_json(staging / "evaluation.json", {"format": 1, "version": __version__, **scores})
