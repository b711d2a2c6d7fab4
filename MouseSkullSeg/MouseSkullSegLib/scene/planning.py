"""Plans in the scene: a pressure volume, the bowl and the focal zone for each target, and one table for all."""

import hashlib
import json
from dataclasses import asdict
from os import PathLike
from typing import Any

import numpy as np
import vtk

from mouseskull import InputError, Result
from mouseskull.core.progress import Progress
from mouseskull.report.summary import plan_rows
from mouseskull.report.surfaces import bowl_surface, focal_surface, map_surface
from mouseskull.ultrasound.entry import transmission_map
from mouseskull.ultrasound.planning import Plan, plan
from mouseskull.ultrasound.settings import PlanSettings
from mouseskull.ultrasound.transducer import Transducer, read_transducer

from . import animal, classes, display, landmarks, nodes, results
from .nodes import Node
from .roles import ENTRY_MAP, PART, TABLE

INPUTS, SURROUNDINGS = "MouseSkullSeg.PlanInputs", "MouseSkullSeg.PlanSurroundings"
PRESSURE_COLOURS = "vtkMRMLColorTableNodeFileInferno.txt"


def fingerprint(
    result: Result, segmentation: Node, points: Node, transducer: Transducer, settings: PlanSettings
) -> str:
    """Changes whenever a plan made from these would."""
    places = np.round([position for _, position in nodes.placedPoints(points, segmentation)], 3) + 0.0
    facts = json.dumps([places.tolist(), asdict(transducer), asdict(settings), asdict(result.frame)])
    return hashlib.sha256(facts.encode() + result.labels.tobytes() + result.skull_fraction.tobytes()).hexdigest()


def _surroundings(result: Result, segmentation: Node) -> str:
    """What else a plan's answers depend on. It is kept apart, since scenes of release 1.0.0 do not have it."""
    return f"{classes.digest(classes.current(segmentation, result))} {(result.scan.affine.round(3) + 0.0).tolist()}"


def isStale(result: Result, segmentation: Node, points: Node, transducer: Transducer, settings: PlanSettings) -> bool:
    table = segmentation.GetNodeReference(TABLE)
    if table is None:
        return False
    if table.GetAttribute(INPUTS) != fingerprint(result, segmentation, points, transducer, settings):
        return True
    if table.GetAttribute(SURROUNDINGS) is None:
        return classes.hasEdits(segmentation)
    return bool(table.GetAttribute(SURROUNDINGS) != _surroundings(result, segmentation))


def simulate(
    segmentation: Node,
    points: Node,
    transducer: Transducer | str | PathLike[str],
    settings: PlanSettings,
    progress: Progress | None,
) -> list[Plan]:
    transducer = read_transducer(transducer)
    result = results.current(segmentation)
    targets = nodes.placedPoints(points, segmentation)
    if landmarks.areLandmarks(points):
        raise InputError(f"{points.GetName()} holds bregma and lambda; click Place target to make targets.")
    if not targets:
        raise InputError("There is no target; click Place target, then click in the brain.")
    inputs = fingerprint(result, segmentation, points, transducer, settings)
    tissues, surroundings = classes.current(segmentation, result), _surroundings(result, segmentation)
    plans: list[Plan] = []

    def report(share: float, text: str) -> None:
        if progress:
            progress((len(plans) + share) / len(targets), text)

    for label, position in targets:
        try:
            plans.append(plan(result, position, transducer, settings, tissues=tissues, progress=report))
        except InputError as error:
            raise InputError(f"{label}: {error}") from error
    nodes.requireInScene(segmentation)
    with nodes.noStrayNodes():
        table = _show(segmentation, [label for label, _ in targets], plans)
        table.SetAttribute(INPUTS, inputs)
        table.SetAttribute(SURROUNDINGS, surroundings)
    animal.adoptTargets(animal.volumeOf(segmentation), points)
    animal.gather(animal.volumeOf(segmentation))
    return plans


def pressureVolumes(segmentation: Node) -> list[Node]:
    return [part for part in _parts(segmentation.GetNodeReference(TABLE)) if part.IsA("vtkMRMLVolumeNode")]


def markStale(segmentation: Node, stale: bool) -> None:
    """Outside our panel too, an outdated plan must not pass for a current one."""
    table, suffix = segmentation.GetNodeReference(TABLE), " (stale)"
    for node in [table, *_parts(table)] if table else ():
        name = node.GetName().removesuffix(suffix)
        node.SetName(name + suffix if stale else name)


def showEntryMap(segmentation: Node, transducer: Transducer, settings: PlanSettings) -> Node:
    result = results.current(segmentation)
    surface = map_surface(result, transmission_map(result, transducer, settings), "Transmission")
    model = nodes.ownedNode(segmentation, ENTRY_MAP, "vtkMRMLModelNode", f"{segmentation.GetName()} transmission")
    display.showColoured(model, surface, "Transmission", (0.2, 1.0))
    animal.gather(animal.volumeOf(segmentation))
    return model


def _parts(table: Node) -> list[Node]:
    return nodes.referenced(table, PART) if table else []


def _show(segmentation: Node, labels: list[str], plans: list[Plan]) -> Node:
    table = nodes.ownedNode(segmentation, TABLE, "vtkMRMLTableNode", f"{segmentation.GetName()} plan")
    earlier, parts = _parts(table), []
    for label, each in zip(labels, plans, strict=True):
        volume = nodes.fillVolume(
            nodes.addNode("vtkMRMLScalarVolumeNode", f"{label} pressure (MPa)"), each.pressure_mpa, each.affine
        )
        peak, shown = each.answers["peak_pressure_mpa"], volume.GetDisplayNode()
        shown.SetAndObserveColorNodeID(display.colourTable(PRESSURE_COLOURS))
        shown.SetAutoWindowLevel(False)
        shown.SetWindowLevelMinMax(0, peak)
        shown.SetThreshold(0.1 * peak, 2 * peak)
        shown.SetApplyThreshold(True)
        parts += [
            volume,
            _model(f"{label} focal zone", focal_surface(each), (1.0, 0.2, 0.1), 1.0),
            _model(f"{label} transducer", bowl_surface(each), (0.5, 0.7, 0.9), 0.5),
        ]
    for node in earlier:
        nodes.remove(node)
    table.RemoveNodeReferenceIDs(PART)
    for part in parts:
        part.SetAndObserveTransformNodeID(segmentation.GetTransformNodeID())
        table.AddNodeReferenceID(PART, part.GetID())
    _fill(table, labels, [each.answers for each in plans])
    markStale(segmentation, False)
    return table


def _model(name: str, surface: Any, colour: tuple[float, float, float], opacity: float) -> Node:
    model = nodes.addNode("vtkMRMLModelNode", name)
    model.SetAndObservePolyData(surface)
    model.CreateDefaultDisplayNodes()
    model.GetDisplayNode().SetColor(*colour)
    model.GetDisplayNode().SetOpacity(opacity)
    model.GetDisplayNode().SetVisibility2D(True)
    return model


def _fill(table: Node, labels: list[str], answers: list[dict[str, Any]]) -> None:
    rows = [[*plan_rows(each), ("Warnings", " ".join(each["warnings"]))] for each in answers]
    columns = [("Answer", [name for name, _ in rows[0]])]
    columns += [
        (f"{number}: {label}", [value for _, value in row])
        for number, (label, row) in enumerate(zip(labels, rows, strict=True), 1)
    ]
    table.RemoveAllColumns()
    for name, values in columns:
        column = vtk.vtkStringArray()
        column.SetName(name)
        for value in values:
            column.InsertNextValue(value)
        table.GetTable().AddColumn(column)
    table.GetTable().Modified()
    table.SetLocked(True)
