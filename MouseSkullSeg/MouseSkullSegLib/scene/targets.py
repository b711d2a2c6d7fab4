"""Targets as points of a markups node. A point's description holds the region or coordinates that placed it."""

import json
from collections.abc import Sequence
from dataclasses import asdict, replace

import numpy as np
import slicer

from mouseskull import InputError, PlanSettings, Target, Transducer
from mouseskull.head.regions import Regions
from mouseskull.ultrasound.treatment import placed

from . import animal, landmarks, nodes, results
from .nodes import Node
from .roles import REGIONS

NAMES = "MouseSkullSeg.RegionNames"


def regionsOf(segmentation: Node) -> Regions | None:
    """The registered regions, with any corrections, if they have names."""
    node = segmentation.GetNodeReference(REGIONS)
    if node is None or node.GetImageData() is None or not node.GetAttribute(NAMES):
        return None
    facts = json.loads(node.GetAttribute(NAMES))
    names = {int(number): name for number, name in facts["names"].items()}
    return Regions(slicer.util.arrayFromVolume(node).copy(), nodes.affineOf(node), names, tuple(facts["warnings"]))


def rememberNames(node: Node, regions: Regions | None) -> None:
    node.SetAttribute(NAMES, json.dumps({"names": regions.names, "warnings": regions.warnings}) if regions else "")


def add(
    segmentation: Node, points: Node, targets: Sequence[Target], transducer: Transducer, settings: PlanSettings
) -> Node:
    """Add a point for each target or spot, to a new list if `points` is None, and give the list."""
    result, volume = results.current(segmentation), animal.volumeOf(segmentation)
    _check(points, volume)
    aims = placed(result, targets, transducer, settings, regionsOf(segmentation))
    points = points or nodes.addNode("vtkMRMLMarkupsFiducialNode", "Target")
    points.CreateDefaultDisplayNodes()
    animal.adoptTargets(volume, points)
    for aim in aims:
        index = points.AddControlPointWorld(nodes.toWorld(segmentation, np.array(aim.ras)), aim.label)
        points.SetNthControlPointDescription(index, json.dumps(asdict(aim)))
    return points


def read(points: Node, segmentation: Node) -> list[Target]:
    """Each placed point, where it now is."""
    _check(points, None)
    targets: list[Target] = []
    for index, (label, position) in zip(
        nodes.placedIndices(points), nodes.placedPoints(points, segmentation), strict=True
    ):
        try:
            aim = Target(**json.loads(points.GetNthControlPointDescription(index)))
        except (ValueError, TypeError, InputError):
            aim = Target(ras=position)
        if label == aim.label and not np.allclose(aim.ras or position, position, atol=0.01):
            label = f"{label} (moved)"
        targets.append(replace(aim, ras=position, name=label or f"Target {len(targets) + 1}"))
    if not targets:
        raise InputError("There is no target; click Place target, then click in the brain.")
    return targets


def _check(points: Node, volume: Node) -> None:
    if landmarks.areLandmarks(points):
        raise InputError(f"{points.GetName()} holds bregma and lambda; click Place target to make targets.")
    if volume and animal.volumeOf(points) not in (None, volume):
        raise InputError(f"{points.GetName()} holds another animal's targets; choose this animal's list, or none.")
