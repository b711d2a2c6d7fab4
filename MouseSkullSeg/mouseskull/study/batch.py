"""Segment every scan of a study."""

import os
import shutil
from concurrent.futures import Executor
from dataclasses import replace
from os import PathLike
from pathlib import Path

from ..core.errors import InputError
from ..core.network import load_model
from ..core.progress import Progress
from ..core.settings import Settings
from ..store.folder import check_folder, whole_folder
from ..store.report_file import read_json, write_json
from .discovery import INDEX, find_scans, folder_names
from .job import THUMBNAILS, Row, run_job
from .scheduling import run_all
from .summary import review_order, write_gallery, write_table

TABLE, GALLERY = "summary.csv", "index.html"
MOST_LOCAL_WORKERS, JOBS_ON_A_CLUSTER = 8, 256


def segment_study(
    study: str | PathLike[str],
    folder: str | PathLike[str],
    settings: Settings | None = None,
    *,
    executor: Executor | None = None,
    workers: int | None = None,
    overwrite: bool = False,
    progress: Progress | None = None,
) -> list[Row]:
    """Write a result folder for each scan of a study, summary.csv and index.html.

    Parameters
    ----------
    study
        A folder with scans below it.
    folder
        Where to write, or an earlier run's folder to resume.
    settings
        For every scan.
    executor
        Runs the scans. Without one, processes are started, so a script must guard its call with
        `if __name__ == "__main__"`.
    workers
        How many scans run at a time; by default one for each core, up to eight.
    overwrite
        Segment again what is done, unless it was corrected.
    progress
        Called with the share done, from 0 to 1, and a description. It may raise `Cancelled`.

    Returns
    -------
    list of dict
        The rows of summary.csv, in millimetres and mm³. A scan that fails is a row, and stops no other.

    Raises
    ------
    InputError
        If the study holds no scan, or the folder cannot be written.
    """
    study, folder, settings = Path(study).absolute(), Path(folder).absolute(), _checked(settings or Settings(), workers)
    if not study.is_dir():
        raise InputError(f"{study} is not a folder; give the study's folder, or use `mouseskull segment` for one scan.")
    if folder.resolve() == study.resolve():
        raise InputError(
            "The results would be mixed with the scans; give a folder of their own, which may lie within the study."
        )
    known = (folder / INDEX).exists()
    check_folder(folder, (TABLE, GALLERY), overwrite or known)
    entries = list(find_scans(study, folder))
    if not entries:
        raise InputError(
            f"{study} holds no scan; give a folder with DICOM, ParaVision, NIfTI, NRRD, MetaImage or zip files"
            " below it."
        )
    index = read_json(folder / INDEX) if known else {}
    names = folder_names(entries, index.get("folders", {}), (INDEX, TABLE, GALLERY))
    index = {"format": 1, "folders": names, "review_order": index.get("review_order", [])}
    with whole_folder(folder, (INDEX,), True) as staging:
        write_json(staging / INDEX, index)

    rows: dict[str, Row] = {
        entry.name: {"status": "failed" if entry.failure else "skipped", "message": entry.failure or entry.skipped}
        for entry in entries
        if entry.failure or entry.skipped
    }
    jobs = [
        (entry.name, (entry.path, folder / names[entry.name], settings, overwrite))
        for entry in entries
        if entry.name not in rows
    ]
    workers = workers or (JOBS_ON_A_CLUSTER if executor else min(os.cpu_count() or 1, MOST_LOCAL_WORKERS))
    for name, row in run_all(run_job, jobs, workers, executor):
        rows[name] = row | {"folder": names[name] if row["status"] != "failed" else ""}
        if progress:
            progress(len(rows) / len(entries), f"{len(rows)} of {len(entries)} scans")

    table = [{"scan": entry.name, "folder": "", **rows[entry.name]} for entry in entries]
    with whole_folder(folder, (INDEX, TABLE, GALLERY), True) as staging:
        # Excel needs the byte-order mark to read UTF-8.
        with (staging / TABLE).open("w", newline="", encoding="utf-8-sig", errors="replace") as file:
            write_table(file, table)
        with (staging / GALLERY).open("w", encoding="utf-8", errors="replace") as file:
            write_gallery(file, table, study.resolve().name, folder)
        write_json(
            staging / INDEX, index | {"review_order": [row["folder"] for row in review_order(table) if row["folder"]]}
        )
    shutil.rmtree(folder / THUMBNAILS, ignore_errors=True)
    return table


def _checked(settings: Settings, workers: int | None) -> Settings:
    """Fail once, rather than on every scan, and make paths mean the same in every worker."""
    if workers is not None and workers < 1:
        raise InputError(f"{workers} workers would do nothing; give 1 or more.")
    if settings.model:
        load_model(settings.model)
    atlases = tuple(str(Path(atlas).absolute()) for atlas in settings.atlases)
    return replace(settings, model=settings.model and str(Path(settings.model).absolute()), atlases=atlases)
