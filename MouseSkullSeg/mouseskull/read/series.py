"""Choose the anatomical scan among a study's series."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from ..core.errors import InputError
from ..core.scan import Scan
from ..core.signal import MIN_SLICES

LOCALIZER = re.compile(r"locali[sz]er|scout|tri_?pilot|survey", re.I)
FUNCTIONAL = re.compile(
    r"(?<![a-z])(epi|dwi|dti|adc|asl|dce|cest|b[01]|phase|bold|fmri)(?![a-z])|diff|map|perf|derived", re.I
)
T2 = re.compile(r"t2(?!\*|star)|rare|tse|fse", re.I)
LOCALIZER_PROBLEM = "is a localizer, not a stack of parallel slices"


@dataclass(frozen=True)
class Series:
    number: str
    description: str
    path: Path
    """A file or folder that belongs to it."""
    load: Callable[[int | None], Scan]
    """Reads the voxels of the given volume, or of the best."""
    slices: int = 0
    pixel_mm: float = 0.0
    volumes: int = 1
    problem: str = ""
    """Why it cannot be used, if so."""

    def __str__(self) -> str:
        return f"{self.number} ({self.description})" if self.description else self.number

    @property
    def anatomical(self) -> bool:
        named = LOCALIZER.search(self.description) or FUNCTIONAL.search(self.description)
        return not self.problem and not named and self.slices >= MIN_SLICES


def best_series(candidates: Sequence[Series]) -> Series:
    """Anatomy before function, then enough slices, pixels fine enough for bone, T2 contrast, and fineness."""
    return max(
        candidates,
        key=lambda series: (
            not series.problem,
            series.anatomical,
            series.slices >= 8,
            series.volumes == 1,
            series.pixel_mm <= 0.15,
            bool(T2.search(series.description)),
            -round(series.pixel_mm, 3),
            series.slices,
        ),
    )


def load_series(candidates: Sequence[Series], wanted: str | None, volume: int | None) -> Scan:
    """`wanted` is a series number or a part of its description."""
    listing = ", ".join(str(series) for series in candidates)
    matching = list(candidates)
    if wanted is not None:
        matching = [series for series in candidates if series.number == wanted]
        matching = matching or [
            s for s in candidates if not wanted.isdigit() and wanted.lower() in s.description.lower()
        ]
        if not matching:
            raise InputError(f"There is no series {wanted!r}; choose one of {listing}.")
    chosen = best_series(matching)
    if chosen.problem:
        raise InputError(f"Series {chosen} {chosen.problem}; choose an anatomical scan of the head.")
    scan = chosen.load(volume)
    if len(candidates) == 1:
        return scan
    reason = "as asked" if wanted else "as the most suitable"
    return replace(
        scan, notes=(f"Series {chosen} was used, {reason} of {listing}; --series chooses another.", *scan.notes)
    )
