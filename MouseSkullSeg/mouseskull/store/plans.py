"""The folder of one animal's plans."""

import shutil
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import asdict
from os import PathLike
from pathlib import Path
from typing import Any

from PIL import Image as Pillow

# Named here, so that Pillow need not load all its formats to find these.
from PIL import JpegImagePlugin, PdfImagePlugin  # noqa: F401

from .. import __version__
from ..core.threads import thread_count
from ..report.plan_page import DPI, draw_plan, draw_treatment
from ..report.plan_text import all_warnings, methods_paragraph
from ..ultrasound.planning import Plan
from ..ultrasound.treatment import Treatment
from .folder import whole_folder
from .report_file import write_json
from .tables import write_table
from .volume_file import write_volume

PLAN_FILES = ("plan.json", "pressure.nii.gz", "transmission_map.nii.gz", "plan.png", "plan.pdf", "methods.txt")
BENCH = "bench.csv"
TREATMENT_FILES = ("treatment.json", BENCH, "dose.nii.gz", "treatment.png", "treatment.pdf")
BENCH_COLUMNS = (
    "animal", "target", "set_in_water_mpa", "range_low_mpa", "range_high_mpa", "volts", "safe_in_water_mpa",
    "safe_volts", "wanted_mpa", "highest_mpa", "ap_mm", "ml_mm", "dv_mm", "r_mm", "a_mm", "s_mm", "move_nose_mm",
    "move_right_mm", "move_down_mm", "region", "transmission", "echo_gain", "temperature_rise_c", "status", "warnings",
    "page",
)  # fmt: skip


def write_plan(plan: Plan, folder: str | PathLike[str], *, overwrite: bool = False, animal: str = "") -> Path:
    """Write plan.json, the pressure in MPa, the transmission map and the lab book's page, whole or not at all.

    Parameters
    ----------
    plan
        From `plan`.
    folder
        Where to write. It is made if need be, and files in it that are not ours are left alone.
    overwrite
        Replace what an earlier call wrote there.
    animal
        The page's title; by default the scan's name.

    Returns
    -------
    Path
        The folder.

    Raises
    ------
    InputError
        If the folder holds such results already, or cannot be written. Nothing has changed then.
    """
    alone = Treatment([plan], plan.dose_mpa, plan.affine, [], [])
    return write_treatment(alone, folder, overwrite=overwrite, animal=animal)


def write_treatment(
    treatment: Treatment, folder: str | PathLike[str], *, overwrite: bool = False, animal: str = ""
) -> Path:
    """Write several plans, each in a folder below `folder`, with their table, map and page; whole or not at all.

    A single plan is written in `folder` itself.

    Parameters
    ----------
    treatment
        From `plan_targets`.
    folder, overwrite, animal
        As for `write_plan`. All earlier plans in the folder are replaced.

    Returns
    -------
    Path
        The folder.

    Raises
    ------
    InputError
        If the folder holds plans already, or cannot be written. Nothing has changed then.
    """
    plans, places = treatment.plans, _places(treatment.plans)
    animal = animal or plans[0].result.scan.name
    with _replacing(Path(folder), places, overwrite) as staging, ThreadPoolExecutor(thread_count()) as pool:
        for place in places:
            (staging / place).mkdir(exist_ok=True)
        jobs = []
        for plan, place in zip(plans, places, strict=True):
            jobs.append(pool.submit(_write_data, plan, staging / place))
            jobs.append(pool.submit(_write_page, draw_plan(plan, animal), staging / place / "plan"))
        if len(plans) > 1 or treatment.coverage:
            _write_overview(treatment, animal, staging)
        for job in jobs:
            job.result()
    return Path(folder)


def remove_plans(folder: Path) -> None:
    """So that an earlier plan cannot pass for one that has just failed."""
    if folder.is_dir():
        with _replacing(folder, [], True):
            pass


def bench_rows(treatment: Treatment, animal: str, folder: str = "") -> list[dict[str, Any]]:
    """`folder` is the treatment's, as seen from the table."""
    rows = []
    for plan, place in zip(treatment.plans, _places(treatment.plans), strict=True):
        answers, warnings = plan.answers, [*all_warnings(plan), *treatment.warnings]
        row = {
            "animal": animal,
            "target": answers["target"],
            "set_in_water_mpa": answers["water_pressure_to_set_mpa"],
            "volts": answers.get("volts_to_set", ""),
            "safe_in_water_mpa": answers["safe_water_pressure_mpa"],
            "wanted_mpa": answers["wanted_pressure_mpa"],
            "highest_mpa": answers["highest_pressure_mpa"],
            "region": answers.get("target_region", ""),
            **{key: answers.get(key, "") for key in ("safe_volts", "transmission", "echo_gain", "temperature_rise_c")},
            "status": "warnings" if warnings else "ok",
            "warnings": " ".join(warnings),
            "page": Path(folder, place, "plan.pdf").as_posix(),
        }
        for columns, key in (
            (("range_low_mpa", "range_high_mpa"), "water_pressure_to_set_range_mpa"),
            (("ap_mm", "ml_mm", "dv_mm"), "target_stereotaxic_mm"),
            (("r_mm", "a_mm", "s_mm"), "target_ras_mm"),
            (("move_nose_mm", "move_right_mm", "move_down_mm"), "bowl_offset_mm"),
        ):
            row.update(zip(columns, answers[key] or (), strict=False))
        rows.append({key: float(f"{value:.4g}") if isinstance(value, float) else value for key, value in row.items()})
    return rows


def _places(plans: Sequence[Plan]) -> list[str]:
    return [f"target_{number}" for number in range(1, len(plans) + 1)] if len(plans) > 1 else ["."]


@contextmanager
def _replacing(folder: Path, places: list[str], overwrite: bool) -> Iterator[Path]:
    earlier = [
        each
        for each in folder.glob("target_[0-9]*")
        if each.is_dir() and (each.name in places or (each / PLAN_FILES[0]).exists())
    ]
    names = dict.fromkeys([*PLAN_FILES, *TREATMENT_FILES, *places, *(each.name for each in earlier)])
    names.pop(".", None)
    with whole_folder(folder, names, overwrite) as staging:
        for each in earlier:
            if any(path.name not in PLAN_FILES for path in each.iterdir()):
                # The user's own files stay.
                shutil.copytree(each, staging / each.name, True, shutil.ignore_patterns(*PLAN_FILES))
        yield staging


def _write_data(plan: Plan, folder: Path) -> None:
    facts = {"format": 1, "version": __version__, "scan": plan.result.scan.name, **plan.answers}
    write_json(folder / "plan.json", facts | {"transducer": asdict(plan.transducer), "settings": asdict(plan.settings)})
    write_volume(folder / "pressure.nii.gz", plan.pressure_mpa, plan.affine)
    write_volume(folder / "transmission_map.nii.gz", plan.transmission_map, plan.result.scan.affine)
    (folder / "methods.txt").write_text(methods_paragraph(plan) + "\n", encoding="utf-8")


def _write_overview(treatment: Treatment, animal: str, folder: Path) -> None:
    facts = {"format": 1, "version": __version__, "animal": animal, "plans": _places(treatment.plans)}
    write_json(folder / "treatment.json", facts | {"coverage": treatment.coverage, "warnings": treatment.warnings})
    write_table(folder / BENCH, BENCH_COLUMNS, bench_rows(treatment, animal))
    write_volume(folder / "dose.nii.gz", treatment.dose_mpa, treatment.affine)
    _write_page(draw_treatment(treatment, animal), folder / "treatment")


def _write_page(page: Pillow.Image, stem: Path) -> None:
    page.save(stem.with_suffix(".png"), compress_level=1)
    page.save(stem.with_suffix(".pdf"), resolution=DPI, quality=90)
