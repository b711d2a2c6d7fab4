"""Search for the best settings of method ausoms on your own corrected results."""

from argparse import ArgumentParser, Namespace
from dataclasses import asdict
from pathlib import Path

from .common import add_output, say, shown_progress

TUNING_FILES = ("settings.toml", "scores.png", "tuning.json")


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("cases", type=Path, nargs="+", metavar="RESULT", help="corrected result folders")
    add_output(parser)
    parser.add_argument("--largest", type=int, default=18, metavar="N", help="try radii of 1 to N times 0.0781 mm (18)")
    parser.add_argument("--settings", type=Path, metavar="FILE.toml", help="the other settings, which are kept")


def run(options: Namespace) -> None:
    from ..core.settings import Settings
    from ..evaluation.tuning import BRAIN_RADII_MM, tune
    from ..read.toml_files import as_toml, read_settings
    from ..report.score_maps import draw_score_maps
    from ..store.folder import check_folder, check_inputs, whole_folder
    from ..store.report_file import write_json
    from ..store.results import read_result_with_image

    start = read_settings(options.settings) if options.settings else Settings()
    check_inputs(options.output, TUNING_FILES, options.settings)
    check_folder(options.output, TUNING_FILES, options.overwrite)
    with shown_progress(options) as progress:
        tuning = tune(
            {str(folder): read_result_with_image(folder) for folder in options.cases}, start, options.largest, progress
        )
    tuned = ("method", "pcnn_radius_mm", "closing_radius_mm", "top_hat_radius_mm")
    values = {
        name: value
        for name, value in asdict(tuning.settings).items()
        if name in tuned or value != getattr(Settings(), name)
    }
    maps = {name: getattr(tuning, name).tolist() for name in ("radii_mm", "brain", "skull", "cap")}
    with whole_folder(options.output, TUNING_FILES, options.overwrite) as staging:
        (staging / "settings.toml").write_text(as_toml(values), encoding="utf-8")
        draw_score_maps(tuning).save(staging / "scores.png")
        write_json(
            staging / "tuning.json",
            {"format": 1, "cases": list(map(str, options.cases)), "brain_radii_mm": BRAIN_RADII_MM.tolist(), **maps},
        )
    best = (tuning.skull + tuning.cap).mean(0).max() / 2
    say(
        [
            as_toml(values).strip(),
            f"Mean of skull and cap on these same scans: {best:.3f}",
            f"Use it with --settings {options.output / 'settings.toml'}",
        ]
    )
