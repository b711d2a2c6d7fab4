"""Dataclasses of settings that cannot be made with a wrong value."""

import difflib
import math
from collections.abc import Iterable, Mapping
from dataclasses import MISSING, dataclass, field, fields
from numbers import Real
from os import PathLike
from typing import Any, Self

from .errors import InputError


def option(default: Any, label: str, help: str, group: str = "", **rules: Any) -> Any:
    """A field of `Options`. `rules` may hold `unit`, and `range`, `choices` or `path`."""
    return field(default=default, metadata={"label": label, "help": help, "group": group, **rules})


def nearest(word: object, valid: Iterable[str]) -> str:
    return difflib.get_close_matches(str(word).lower(), list(valid), 1, 0)[0]


@dataclass(frozen=True, kw_only=True)
class Options:
    """A dataclass of `option` fields that cannot be made with a wrong value."""

    def __post_init__(self) -> None:
        for entry in fields(self):
            object.__setattr__(
                self, entry.name, _checked(entry.name, getattr(self, entry.name), entry.default, entry.metadata)
            )

    @classmethod
    def from_mapping(cls, values: Mapping[str, Any]) -> Self:
        names = [entry.name for entry in fields(cls)]
        for key in values:
            if key not in names:
                raise InputError(f"There is no setting {key!r}; the nearest valid one is {nearest(key, names)!r}.")
        for entry in fields(cls):
            if entry.default is MISSING and entry.name not in values:
                raise InputError(f"{entry.name} is missing; add a line that gives it.")
        return cls(**values)


def _checked(name: str, value: Any, default: Any, rules: Mapping[str, Any]) -> Any:
    if "range" in rules:
        low, high = rules["range"]
        whole = isinstance(low, int)
        if isinstance(value, bool) or not isinstance(value, Real) or not math.isfinite(value) or (whole and value % 1):
            kind = "a whole number" if whole else "a number"
            raise InputError(
                f"{name} is {value!r}, but must be {kind} from {low:g} to {high:g}, written without quotes."
            )
        if not low <= value <= high:
            closest = min(max(value, low), high)
            raise InputError(
                f"{name} = {value} is outside {low:g} to {high:g}; the nearest valid value is {closest:g}."
            )
        return math.floor(value) if whole else float(value)
    if "choices" in rules:
        if value not in rules["choices"]:
            valid = ", ".join(rules["choices"])
            raise InputError(
                f"{name} is {value!r}, but must be one of {valid}; the nearest is {nearest(value, rules['choices'])!r}."
            )
        return value
    if isinstance(default, tuple):
        if not isinstance(value, list | tuple) or not all(isinstance(item, str | PathLike) for item in value):
            raise InputError(f'{name} is {value!r}, but must be a list of paths, such as ["first", "second"].')
        return tuple(str(item) for item in value)
    if not isinstance(value, str | PathLike):
        raise InputError(f"{name} is {value!r}, but must be text in quotes.")
    return str(value)
