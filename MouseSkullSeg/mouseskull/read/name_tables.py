"""Tables that name the labels of a map: CSV, tab-separated text, and the colour tables of Slicer and ITK-SNAP."""

import csv
import re
from pathlib import Path

from ..core.errors import InputError

NUMBER = re.compile(r"[-+]?[\d.]+")
LARGEST_BYTES = 2**24
LABEL_TITLES = ("label", "id", "index", "value", "labelvalue", "label value")


def read_names(path: Path) -> dict[int, str]:
    """In each row, the first whole number and the first text, unless titles such as `id` and `name` say otherwise."""
    try:
        with path.open("rb") as file:
            raw = file.read(LARGEST_BYTES)
    except OSError as error:
        raise InputError(f"{path} cannot be read ({error.strerror}); give the table of the regions' names.") from error
    names: dict[int, str] = {}
    titles: list[str] = []
    for line in _decoded(raw).splitlines():
        cells = [] if line.lstrip().startswith("#") or "\0" in line else _cells(line)
        if not names and not any(map(NUMBER.fullmatch, cells)):
            titles = [cell.casefold() for cell in cells]
        titled = dict(zip(titles, cells, strict=False))
        numbers = [cell for cell in (*(titled.get(each, "") for each in LABEL_TITLES), *cells) if cell.isdecimal()]
        texts = [cell for cell in (titled.get("name", ""), *cells) if cell and not NUMBER.fullmatch(cell)]
        if numbers and texts and int(numbers[0]):
            names[int(numbers[0])] = texts[0]
    if not names:
        raise InputError(f"{path.name} names no label; give a table with a number and a name on each line.")
    return names


def _decoded(raw: bytes) -> str:
    try:
        return raw.decode("utf-16" if raw[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
    except UnicodeDecodeError:
        return raw.decode("latin-1")


def _cells(line: str) -> list[str]:
    unquoted = re.sub(r'"[^"]*"', "", line)
    for separator in "\t;,":
        # In "12 Field CA1, dorsal" the comma is part of the name.
        if separator in unquoted and not re.match(r"\s*\d+ +[^\s;,]", unquoted):
            return [
                cell.strip() for cell in next(csv.reader([line[:4096]], delimiter=separator, skipinitialspace=True))
            ]
    if quoted := re.search(r'"([^"]*)"', line):
        return [*unquoted.split()[:1], quoted[1]]
    spaced = re.fullmatch(r"\s*(\d+)\s+(.*?)((\s+[\d.]+){3,4})?\s*", line[:4096])
    return [spaced[1], spaced[2]] if spaced else []
