"""Rounding to multiples."""

import math
from fractions import Fraction


def round_down(value: float | Fraction, multiple: int) -> int:
    return math.floor(value / multiple) * multiple


def round_up(value: float | Fraction, multiple: int) -> int:
    return math.ceil(value / multiple) * multiple
