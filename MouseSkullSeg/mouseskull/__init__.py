"""Skull and brain from an MR scan of a mouse, and the ultrasound pressure that reaches a target.

The names in `__all__` are the stable interface; docs/python.md describes them.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

__version__ = "1.0.0"

if TYPE_CHECKING:
    from .errors import Cancelled, InputError
    from .evaluation.evaluate import evaluate
    from .io.plans import write_medium, write_plan
    from .io.read import read_scan
    from .io.registrations import write_registration
    from .io.results import read_result, write_result
    from .io.tissue_files import write_tissues
    from .io.toml_files import read_settings
    from .pipeline import segment
    from .registration.register import Registration, register
    from .result import Result
    from .scan import Scan
    from .settings import Settings
    from .study.batch import segment_study
    from .tissue.tissues import Tissues, find_tissues
    from .ultrasound.planning import Plan, plan
    from .ultrasound.settings import PlanSettings
    from .ultrasound.transducer import Transducer

__all__ = [
    "Cancelled",
    "InputError",
    "Plan",
    "PlanSettings",
    "Registration",
    "Result",
    "Scan",
    "Settings",
    "Tissues",
    "Transducer",
    "evaluate",
    "find_tissues",
    "plan",
    "read_result",
    "read_scan",
    "read_settings",
    "register",
    "segment",
    "segment_study",
    "write_medium",
    "write_plan",
    "write_registration",
    "write_result",
    "write_tissues",
]

_HOMES = {
    "errors": ("Cancelled", "InputError"),
    "evaluation.evaluate": ("evaluate",),
    "io.plans": ("write_medium", "write_plan"),
    "io.read": ("read_scan",),
    "io.registrations": ("write_registration",),
    "io.results": ("read_result", "write_result"),
    "io.tissue_files": ("write_tissues",),
    "io.toml_files": ("read_settings",),
    "pipeline": ("segment",),
    "registration.register": ("Registration", "register"),
    "result": ("Result",),
    "scan": ("Scan",),
    "settings": ("Settings",),
    "study.batch": ("segment_study",),
    "tissue.tissues": ("Tissues", "find_tissues"),
    "ultrasound.planning": ("Plan", "plan"),
    "ultrasound.settings": ("PlanSettings",),
    "ultrasound.transducer": ("Transducer",),
}


def __getattr__(name: str) -> Any:
    """Import on first use: Slicer shows the panel before our packages are installed, and the command starts sooner."""
    for module, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f".{module}", __name__), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
