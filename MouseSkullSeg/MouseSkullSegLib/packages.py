"""Install what Slicer does not bundle, after asking."""

import importlib
from collections.abc import Mapping
from importlib import metadata
from importlib.util import find_spec

import slicer

from mouseskull import InputError

WRITING = {"filelock": "filelock>=3.25"}
CORE = {"onnxruntime": "onnxruntime>=1.19", "skimage": "scikit-image>=0.24", **WRITING}
BRUKER = {"brukerapi": "brukerapi>=0.4.1"}
BUNDLED = ("numpy", "scipy", "pillow")


def missing(packages: Mapping[str, str]) -> list[str]:
    return [requirement for module, requirement in packages.items() if find_spec(module) is None]


def ensure(packages: Mapping[str, str] = CORE) -> None:
    wanted = missing(packages)
    if not wanted:
        return
    names = ", ".join(requirement.partition(">")[0] for requirement in wanted)
    if not slicer.util.confirmOkCancelDisplay(f"MouseSkullSeg needs {names}. Download and install now?"):
        raise InputError(f"MouseSkullSeg cannot run without {names}; try again, and agree to the installation.")
    failure = f"{names} could not be installed; check the internet connection and Slicer's error log, then try again."
    try:
        # Naming the bundled versions keeps pip from replacing them under a running Slicer.
        slicer.util.pip_install([*wanted, *(f"{name}=={metadata.version(name)}" for name in BUNDLED)])
    except Exception as error:  # the kinds differ between Slicer versions
        raise InputError(failure) from error
    importlib.invalidate_caches()
    if missing(packages):
        raise InputError(failure)
