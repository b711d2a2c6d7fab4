"""Settings and transducer files, however an editor saved them."""

import codecs
import json
import tomllib
from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any, TypeVar

from ..core.errors import InputError
from ..core.options import Options
from ..core.settings import Settings

Kind = TypeVar("Kind", bound=Options)


def read_options(kind: type[Kind], path: str | PathLike[str]) -> Kind:
    try:
        return kind.from_mapping(tomllib.loads(_decode(Path(path).read_bytes())))
    except OSError as error:
        raise InputError(f"{path} cannot be read ({error.strerror}); check the path.") from error
    except UnicodeError as error:
        raise InputError(f"{path} is not in UTF-8 or UTF-16; save it again as UTF-8.") from error
    except tomllib.TOMLDecodeError as error:
        raise InputError(
            f'{path} is not valid TOML ({error}); write each line as name = 1.5 or name = "text".'
        ) from error
    except InputError as error:
        raise InputError(f"In {path}: {error}") from error


def read_settings(path: str | PathLike[str]) -> Settings:
    """Read the settings of `segment` from a file.

    Parameters
    ----------
    path
        A TOML file in UTF-8 or UTF-16, with lengths in millimetres.

    Returns
    -------
    Settings
        What the file leaves out keeps its default.

    Raises
    ------
    InputError
        If the file cannot be read, or has an unknown key or a value out of range.
    """
    return read_options(Settings, path)


def as_toml(values: Mapping[str, Any]) -> str:
    """Numbers, text and lists of them are spelt alike in JSON and TOML."""
    return "".join(f"{key} = {json.dumps(value, ensure_ascii=False)}\n" for key, value in values.items())


def _decode(raw: bytes) -> str:
    if raw.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        encoding = "utf-32"
    elif raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encoding = "utf-16"
    elif b"\0" in raw[:2]:
        encoding = "utf-16-be" if raw[0] == 0 else "utf-16-le"
    else:
        encoding = "utf-8-sig"
    try:
        text = raw.decode(encoding)
    except UnicodeDecodeError:
        # An old code page is harmless in comments, such as one with a µ; in a value it would be a guess.
        if not all(line.split(b"#")[0].isascii() for line in raw.splitlines()):
            raise
        text = raw.decode("ascii", "ignore")
    return text.replace("\r\n", "\n").replace("\r", "\n").replace("\N{NO-BREAK SPACE}", " ")
