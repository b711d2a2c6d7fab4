"""The chosen volume, output and targets always belong to one animal."""

from mouseskull import InputError

from . import animal, landmarks, results
from .nodes import Node

ROLES = ("Input", "Output", "Targets")
CHOSEN = "MouseSkullSeg.Chosen"
"""With a role after it: from a volume to the output or the targets that were last chosen for it."""


def choose(role: str, node: Node, before: dict[str, Node]) -> dict[str, Node]:
    """All three choices, after the user has made one."""
    chosen = before | {role: node}
    if role == "Output":
        chosen["Input"] = results.sourceOf(node) or chosen["Input"]
    volume = chosen["Input"]
    if role == "Targets" and (owner := animal.volumeOf(node)) not in (None, volume):
        raise InputError(f"{node.GetName()} holds the targets of {owner.GetName()}; place new ones for this animal.")

    if role == "Targets" and landmarks.areLandmarks(node):
        raise InputError(f"{node.GetName()} holds bregma and lambda; click Place target to make targets.")

    switched = volume is not before["Input"]
    for name, own in (("Output", results.resultsOf(volume)), ("Targets", animal.targetListsOf(volume))):
        anothers = animal.volumeOf(chosen[name]) not in (None, volume)
        # What belonged to an animal that was deleted has no volume any more, and is no use to the next.
        if name != role and (anothers or (switched and (own or _hadAnimal(chosen[name])))) and chosen[name] not in own:
            last = volume.GetNodeReference(CHOSEN + name) if volume else None
            chosen[name] = last if last in own else next(reversed(own), None)
        if volume is not None and chosen[name] is not None:
            volume.SetNodeReferenceID(CHOSEN + name, chosen[name].GetID())
    animal.adoptTargets(volume, chosen["Targets"])
    return chosen


def _hadAnimal(node: Node) -> bool:
    return node is not None and bool(node.GetAttribute(animal.OWNED) or results.isResult(node))
