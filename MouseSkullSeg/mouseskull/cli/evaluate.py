"""Score a result against a reference segmentation."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from .common import say


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("result", type=Path, help="a folder that `mouseskull segment` wrote")
    parser.add_argument("reference", type=Path, help="a result folder, a .seg.nrrd, a label map, or a folder of masks")
    parser.add_argument("--brain-labels", type=int, nargs="+", metavar="N", help="the label map's values for brain (1)")
    parser.add_argument("--skull-labels", type=int, nargs="+", metavar="N", help="its values for skull (2)")
    parser.add_argument("-o", "--output", type=Path, metavar="DIR", help="also write evaluation.json and the overlays")
    parser.add_argument("--overwrite", action="store_true", help="replace results that are already there")


def run(options: Namespace) -> None:
    from ..evaluation.scores import score
    from ..report.summary import score_lines
    from ..store.evaluations import EVALUATION_FILES, write_evaluation
    from ..store.folder import check_inputs
    from ..store.references import read_reference
    from ..store.results import read_result

    result = read_result(options.result)
    reference = read_reference(options.reference, result.scan, options.brain_labels, options.skull_labels)
    scores = score(result, reference)
    if options.output:
        check_inputs(options.output, EVALUATION_FILES, options.reference)
        write_evaluation(result, reference, scores, options.output, options.overwrite)
    say(score_lines(scores))
