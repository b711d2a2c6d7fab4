"""Describe what programs can call, as plain data that can be compared with a release's."""

import inspect
from argparse import _SubParsersAction


def parameters(function):
    """For each parameter: its position if it has one, and its default if it has one."""
    found = {}
    for position, each in enumerate(inspect.signature(function).parameters.values()):
        found[each.name] = {
            "position": None if each.kind is each.KEYWORD_ONLY else position,
            "default": None if each.default is each.empty else repr(each.default),
        }
    return found


def flags(parser):
    """For each command, its arguments by every spelling."""
    (commands,) = (action for action in parser._actions if isinstance(action, _SubParsersAction))
    return {name: _arguments(command) for name, command in commands.choices.items()}


def _arguments(command):
    positionals = [action for action in command._actions if not action.option_strings]
    return {
        spelling: {"values": action.nargs, "choices": list(action.choices or ()), "required": action.required}
        for action in command._actions
        for spelling in action.option_strings or [f"positional {positionals.index(action)}"]
    }


def keys(facts, prefix=""):
    """Every key of a JSON object, nested ones as `outer.inner`."""
    found = set()
    for key, value in facts.items():
        found.add(prefix + key)
        for inner in value if isinstance(value, list) else [value]:
            if isinstance(inner, dict):
                found |= keys(inner, f"{prefix}{key}.")
    return found


def missing_parameters(released, now):
    """What would break a call that was written for `released`."""
    broken = [name for name in now if name not in released and now[name]["default"] is None]
    for name, then in released.items():
        gone = name not in now
        moved = not gone and then["position"] not in (None, now[name]["position"])
        other_default = not gone and then["default"] not in (None, now[name]["default"])
        if gone or moved or other_default:
            broken.append(name)
    return broken


def missing_flags(released, now):
    """What would break a command line that was written for `released`."""
    broken = [name for name in now if name not in released and now[name]["required"]]
    for name, then in released.items():
        if name not in now:
            broken.append(name)
            continue
        fewer_choices = now[name]["choices"] and not set(then["choices"]) <= set(now[name]["choices"])
        other_count = now[name]["values"] not in (then["values"], "+")
        if fewer_choices or other_count or now[name]["required"] > then["required"]:
            broken.append(name)
    return broken
