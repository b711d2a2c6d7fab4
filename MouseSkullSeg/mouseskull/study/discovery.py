"""Find the scans below a folder, and give each a result folder of its own."""

import os
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import chain, count
from pathlib import Path

from ..core.errors import InputError
from ..read.scans import scanner_series
from ..read.volume_files import volume_suffix
from ..store.results import is_result

INDEX = "batch.json"
WINDOWS_DEVICE = re.compile(r"con|prn|aux|nul|(com|lpt)\d", re.I)


@dataclass(frozen=True)
class Entry:
    name: str
    """Its path within the study, and its series if a folder holds several."""
    stem: str
    """The name without the file's ending."""
    path: Path
    skipped: str = ""
    failure: str = ""

    @property
    def usable(self) -> bool:
        return not self.skipped and not self.failure


def find_scans(study: Path, output: Path) -> Iterator[Entry]:
    for parent, folders, names in os.walk(study):
        here = Path(parent)
        if here.resolve() == output.resolve() or is_result(here) or INDEX in names:
            folders.clear()
            continue
        folders[:] = sorted(name for name in folders if not name.startswith((".", "__MACOSX")))
        files = [path for name in sorted(names) if not name.startswith(".") and (path := here / name).is_file()]
        if "2dseq" in names:
            # ParaVision keeps its DICOM export of the same image below it.
            folders.clear()
            files = [here / "2dseq", *(path for path in sorted(here.glob("dicom/*")) if path.is_file())]
        for path in files:
            ending = ".zip" if path.suffix.lower() == ".zip" else volume_suffix(path)
            if ending and not ending.startswith(".img"):
                name = path.relative_to(study).as_posix()
                yield Entry(name, name[: -len(ending)], path)
        yield from _scanner_entries(
            study, here, [path for path in files if not volume_suffix(path).startswith((".n", ".m"))]
        )


def _scanner_entries(study: Path, folder: Path, files: list[Path]) -> Iterator[Entry]:
    name = re.sub(r"(^|/)pdata/1$", "", folder.relative_to(study).as_posix()).strip(".") or study.resolve().name
    try:
        found = scanner_series(files) if files else []
    except (InputError, OSError) as error:
        yield Entry(name, name, folder, failure=str(error))
        return
    for number, series in enumerate(found):
        label = name
        if len(found) > 1:
            label += f" series {series.number}"
        if any(other.number == series.number for other in found[:number]):
            label += f" ({number + 1})"
        yield Entry(label, label, series.path, skipped=f"Series {series} {series.problem}." if series.problem else "")


def folder_names(entries: list[Entry], earlier: dict[str, str], reserved: Iterable[str]) -> dict[str, str]:
    """Names that are safe on any system. A scan keeps the one that it had, whatever was added to the study since."""
    names = dict(earlier)
    taken = {name.casefold() for name in (*names.values(), *reserved)}
    for entry in entries:
        if entry.name not in names:
            stem = re.sub(r"[^\w.-]+", "_", entry.stem).strip("._-")[-60:].lstrip(".") or "scan"
            if WINDOWS_DEVICE.fullmatch(stem):
                stem += "_"
            choices = chain([stem], (f"{stem}-{number}" for number in count(2)))
            names[entry.name] = next(choice for choice in choices if choice.casefold() not in taken)
            taken.add(names[entry.name].casefold())
    return names
