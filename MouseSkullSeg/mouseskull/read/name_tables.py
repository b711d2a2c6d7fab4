"""Tables that name the labels of a map: CSV, tab-separated text, and the colour tables of Slicer and ITK-SNAP."""

import csv
import re
from pathlib import Path

from ..core.errors import InputError

NUMBER, WHOLE = re.compile(r"[-+]?[\d.,]+"), re.compile(r"(\d+)(?:[.,]0+)?")
LARGEST_BYTES = 2**24
LABEL_TITLES = ("label", "id", "index", "value", "labelvalue", "label value")


def read_names(path: Path) -> dict[int, str]:
    """In each row, the first whole number and the first text, unless titles such as `id` and `name` say otherwise."""
    try:
        with path.open("rb") as file:
            raw = file.read(LARGEST_BYTES)
    except OSError as error:
        raise InputError(f"{path} cannot be read ({error.strerror}); give the table of the regions' names.") from error
    lines = [line[:4096] for line in _decoded(raw, path).replace("\0", "").splitlines()]
    lines = [line for line in lines if line.strip() and not line.lstrip().startswith("#")]
    separator = _separator(lines)
    names: dict[int, str] = {}
    titles: list[str] = []
    for line in lines:
        cells = _cells(line, separator)
        if not names and not any(map(NUMBER.fullmatch, cells)):
            titles = [cell.casefold() for cell in cells]
        titled = dict(zip(titles, cells, strict=False))
        numbers = [
            found[1]
            for cell in (*(titled.get(each, "") for each in LABEL_TITLES), *cells)
            if (found := WHOLE.fullmatch(cell))
        ]
        texts = [cell for cell in (titled.get("name", ""), *cells) if cell and not NUMBER.fullmatch(cell)]
        if numbers and texts and int(numbers[0]):
            names[int(numbers[0])] = texts[0]
    if not names:
        raise InputError(f"{path.name} names no label; give a table with a number and a name on each line.")
    return names


def _decoded(raw: bytes, path: Path) -> str:
    try:
        return raw.decode("utf-16" if raw[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
    except UnicodeDecodeError as error:
        raise InputError(f"{path.name} is not text in UTF-8 or UTF-16; save it again as CSV in UTF-8.") from error


def _separator(lines: list[str]) -> str:
    """The one that most lines have, or none for a colour table. In "12 Field CA1, dorsal" the comma is no separator."""
    unquoted = [re.sub(r'"[^"]*"', "", line) for line in lines]
    unquoted = [line for line in unquoted if not re.match(r"\s*\d+ +[^\s;,]", line)]
    return next((each for each in "\t;," if sum(each in line for line in unquoted) > len(lines) / 2), "")


def _cells(line: str, separator: str) -> list[str]:
    if separator:
        return [cell.strip() for cell in next(csv.reader([line], delimiter=separator, skipinitialspace=True))]
    if quoted := re.search(r'"([^"]*)"', line):
        return [line.split()[0], quoted[1]]
    spaced = re.fullmatch(r"\s*(\d+)\s+(.*?)((\s+[\d.]+){3,4})?\s*", line)
    return [spaced[1], spaced[2]] if spaced else []
