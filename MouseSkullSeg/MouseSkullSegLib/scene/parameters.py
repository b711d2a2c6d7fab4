"""Options kept in the module's parameter node, which is saved with the scene."""

import json
from dataclasses import fields
from typing import Any

from mouseskull.core.options import Options

from .nodes import Node


def readValues(node: Node, kind: type[Options]) -> dict[str, Any]:
    """The stored values over the defaults. They are checked when used, since the user may be halfway through a
    change.
    """
    stored = {entry.name: node.GetParameter(f"{kind.__name__}.{entry.name}") for entry in fields(kind)}
    return {
        entry.name: json.loads(stored[entry.name]) if stored[entry.name] else entry.default for entry in fields(kind)
    }


def writeValues(node: Node, kind: type[Options], values: dict[str, Any]) -> None:
    modifying = node.StartModify()
    for name, value in values.items():
        node.SetParameter(f"{kind.__name__}.{name}", json.dumps(value))
    node.EndModify(modifying)
