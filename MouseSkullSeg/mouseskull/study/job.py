"""One scan of a study. This runs in a worker, perhaps on another machine that shares the folders."""

import multiprocessing
import os
import signal
import threading
from pathlib import Path
from typing import Any

from PIL import Image

from ..api.segment import segment
from ..core.errors import InputError
from ..core.settings import Settings
from ..head.result import Result
from ..report.qc import draw_qc
from ..store.results import is_result, read_result, write_result

Row = dict[str, Any]
THUMBNAILS = ".thumbnails"


def start_worker() -> None:
    """Each worker has a core of its own, leaves Ctrl-C to its parent, and does not outlive it."""
    os.environ["MOUSESKULL_THREADS"] = "1"
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def follow_parent() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=follow_parent, daemon=True).start()


def run_job(source: Path, folder: Path, settings: Settings, overwrite: bool) -> Row:
    """Segment a scan unless that was done, and give its row. Failure is a row too."""
    try:
        result = read_result(folder) if is_result(folder) else None
        corrected = result is not None and (result.edited or bool(result.other_segments))
        fresh = result is None or (overwrite and not corrected)
        if result is None or fresh:
            replacing = result is not None
            result = segment(source, settings)
            write_result(result, folder, overwrite=replacing)
        _thumbnail(result, folder, redraw=corrected)
    except InputError as error:
        return {"status": "failed", "message": str(error)}
    except Exception as error:
        return {"status": "failed", "message": f"A fault in MouseSkullSeg ({error!r}); please report it."}
    other = not fresh and result.settings != settings
    return {
        "status": "corrected" if corrected else "doubtful" if result.doubts else "ok",
        "message": "Kept from a run with other settings." if other else "",
        **result.measurements,
        "dorsal": result.frame.dorsal,
        "rostral": result.frame.rostral,
        "doubts": len(result.doubts),
        "warnings": " ".join(result.warnings),
    }


def _thumbnail(result: Result, folder: Path, redraw: bool) -> None:
    path = folder.parent / THUMBNAILS / f"{folder.name}.jpg"
    path.parent.mkdir(exist_ok=True)
    page = draw_qc(result) if redraw or not (folder / "qc.png").exists() else Image.open(folder / "qc.png")
    with page:
        page.resize((1100, page.height * 1100 // page.width), Image.Resampling.BILINEAR).save(path, quality=72)
