"""Fine-tune a network on your own scans (needs the `train` extra)."""

from argparse import ArgumentParser, Namespace
from importlib.util import find_spec
from pathlib import Path

from ..core.errors import missing_extra
from .common import add_output, say, shown_progress


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("cases", type=Path, nargs="+", metavar="RESULT", help="three or more corrected result folders")
    add_output(parser)
    parser.add_argument(
        "--tissues", action="store_true", help="adapt the tissue network without labels; masked scans will do"
    )
    parser.add_argument(
        "--model", default="", metavar="FILE.onnx", help="start from these weights, not the shipped ones"
    )
    parser.add_argument("--steps", type=int, default=1000, metavar="N", help="batches of eight slices (1000)")


def run(options: Namespace) -> None:
    if not (find_spec("torch") and find_spec("onnx")):
        raise missing_extra("Training", "train")
    from ..training.fine_tune import fine_tune

    kind = "tissues" if options.tissues else "segmentation"
    with shown_progress(options) as progress:
        report = fine_tune(
            options.cases, options.output, kind, options.model, options.steps, options.overwrite, progress
        )
    lines = [f"Held out: {', '.join(report['held_out'])}"]
    lines += [
        f"{name:14} {old:.4f} before, {report['after'][name]:.4f} after" for name, old in report["before"].items()
    ]
    warnings = []
    if report["worse"]:
        warnings.append(
            f"The new model is worse on the held-out scans in {', '.join(report['worse'])};"
            " keep the old one, or add cases."
        )
    if list(report["before"]) == ["analytic_loss"]:
        warnings.append(
            "A lower analytic loss does not prove better classes; compare the two models' tissues.png by eye."
        )
    say([*lines, f"Use it with --model {options.output / 'model.onnx'}"], warnings)
