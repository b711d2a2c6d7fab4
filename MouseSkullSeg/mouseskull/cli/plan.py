"""Simulate a sonication through the segmented skull."""

from argparse import ArgumentParser, Namespace
from dataclasses import replace
from pathlib import Path

from .common import add_output, say, shown_progress


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("result", type=Path, help="a folder that `mouseskull segment` wrote")
    parser.add_argument(
        "--target", type=float, nargs=3, required=True, metavar=("R", "A", "S"), help="as Slicer shows it"
    )
    parser.add_argument(
        "--transducer", required=True, metavar="NAME|FILE.toml", help="bowl-25, rk-50, annular-8, or your own"
    )
    add_output(parser)
    parser.add_argument("--pressure", type=float, metavar="MPA", help="the peak that you want in the brain (0.5)")
    parser.add_argument("--water-pressure", type=float, metavar="MPA", help="the peak that you drive in water")
    parser.add_argument(
        "--tilt", type=float, nargs=2, metavar=("NOSE", "RIGHT"), help="degrees by which the bowl leans"
    )
    parser.add_argument("--steer", type=float, metavar="MM", help="how much deeper than its centre an array focuses")
    parser.add_argument("--best-tilt", type=float, metavar="DEGREES", help="also seek the best tilt within this limit")
    parser.add_argument(
        "--tissues", type=Path, metavar="DIR", help="from `mouseskull tissues`; found by itself within RESULT"
    )
    parser.add_argument(
        "--settings", type=Path, metavar="FILE.toml", help="plan settings, such as media; flags win over it"
    )


def run(options: Namespace) -> None:
    from ..read.toml_files import read_options
    from ..report.summary import plan_rows
    from ..store.folder import check_folder
    from ..store.plans import PLAN_FILES, write_plan
    from ..store.results import read_result
    from ..store.tissue_files import stored_tissues
    from ..ultrasound.figures import about_tissues
    from ..ultrasound.planning import plan
    from ..ultrasound.settings import PlanSettings
    from ..ultrasound.transducer import read_transducer

    rostral, right = options.tilt or (None, None)
    flags = {
        "wanted_mpa": options.pressure,
        "water_mpa": options.water_pressure,
        "tilt_rostral_degrees": rostral,
        "tilt_right_degrees": right,
        "steering_mm": options.steer,
        "best_tilt_within_degrees": options.best_tilt,
    }
    settings = read_options(PlanSettings, options.settings) if options.settings else PlanSettings()
    settings = replace(settings, **{name: value for name, value in flags.items() if value is not None})
    transducer = read_transducer(options.transducer)
    check_folder(options.output, PLAN_FILES, options.overwrite)
    result = read_result(options.result)
    tissues, tissue_warnings = stored_tissues(result, options.result, options.tissues)
    with shown_progress(options) as progress:
        planned = plan(result, options.target, transducer, settings, tissues=tissues, progress=progress)
        warnings = planned.answers["warnings"]
        warnings += [text for text in about_tissues(tissue_warnings) if text not in warnings]
        write_plan(planned, options.output, overwrite=options.overwrite)
    answers = planned.answers
    rows = [f"{name:26}{value}" for name, value in plan_rows(answers)]
    say([*rows, f"Look at {options.output / 'plan.png'}"], [*answers["warnings"], *answers["segmentation_warnings"]])
