"""The glue between the `mouseskull` library and Slicer's scene and widgets."""

from importlib import import_module
from types import ModuleType


def __getattr__(name: str) -> ModuleType:
    """Load each part on first use, so that scipy and SimpleITK do not slow Slicer's start."""
    try:
        return import_module(f".{name}", __name__)
    except ModuleNotFoundError as error:
        if error.name == f"{__name__}.{name}":
            raise AttributeError(name) from None
        raise
