"""Plans in the scene: a pressure volume, the bowl and the focal zone for each target, and one table for all."""

import hashlib
import json
from dataclasses import asdict, fields
from os import PathLike
from typing import Any

import numpy as np
import vtk

from mouseskull import Result
from mouseskull.core.arrays import Image, Vector
from mouseskull.core.options import Options
from mouseskull.core.progress import Progress
from mouseskull.report.plan_text import coverage_line, plan_rows
from mouseskull.report.surfaces import bowl_surface, focal_surface, map_surface
from mouseskull.ultrasound.entry import transmission_map
from mouseskull.ultrasound.planning import Plan
from mouseskull.ultrasound.settings import PlanSettings
from mouseskull.ultrasound.transducer import Transducer, read_transducer
from mouseskull.ultrasound.treatment import Treatment, plan_targets

from . import animal, classes, display, nodes, results, targets
from .nodes import Node
from .roles import ENTRY_MAP, PART, TABLE

INPUTS, SURROUNDINGS = "MouseSkullSeg.PlanInputs", "MouseSkullSeg.PlanSurroundings"
NOTES, COVERAGE = "MouseSkullSeg.PlanNotes", "MouseSkullSeg.PlanCoverage"
LATER_SETTINGS = (
    "burst_ms", "prf_hz", "duration_s", "on_target", "most_spots", "bone_shear_speed", "bone_shear_attenuation",
    "mpa_per_volt",
)  # fmt: skip
PRESSURE_COLOURS = "vtkMRMLColorTableNodeFileInferno.txt"


def fingerprint(
    result: Result, segmentation: Node, points: Node, transducer: Transducer, settings: PlanSettings
) -> str:
    """Changes whenever a plan made from these would."""
    places = np.round([position for _, position in nodes.placedPoints(points, segmentation)], 3) + 0.0
    facts = json.dumps([places.tolist(), _values(transducer), _values(settings), asdict(result.frame)])
    return hashlib.sha256(facts.encode() + result.labels.tobytes() + result.skull_fraction.tobytes()).hexdigest()


def _values(options: Options) -> dict[str, Any]:
    """Settings that release 1.0.0 lacked count only once they are changed, so that its plans still match."""
    return {
        entry.name: getattr(options, entry.name)
        for entry in fields(options)
        if entry.name not in LATER_SETTINGS or getattr(options, entry.name) != entry.default
    }


def _surroundings(result: Result, segmentation: Node) -> str:
    """What else a plan's answers depend on. It is kept apart, since scenes of release 1.0.0 do not have it."""
    regions, landmarks = targets.regionsOf(segmentation), result.stereotaxic
    places = np.round([landmarks.bregma_ras_mm, landmarks.lambda_ras_mm] if landmarks else [], 2) + 0.0
    parts = (classes.current(segmentation, result), regions.labels if regions else None)
    return (
        f"{[classes.digest(each) for each in parts]} {(result.scan.affine.round(3) + 0.0).tolist()} {places.tolist()}"
    )


def notes(table: Node) -> list[str]:
    """What is to be said of all targets together."""
    if table.GetAttribute(SURROUNDINGS) is None:
        return [
            "This plan was made without echoes and shear waves, and may understate the pressure; simulate it again."
        ]
    return list((table.GetAttribute(NOTES) or "").splitlines())


def coverage(table: Node) -> str:
    return str(table.GetAttribute(COVERAGE) or "")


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
) -> Treatment:
    transducer = read_transducer(transducer)
    result, aims = results.current(segmentation), targets.read(points, segmentation)
    inputs = fingerprint(result, segmentation, points, transducer, settings)
    tissues, surroundings = classes.current(segmentation, result), _surroundings(result, segmentation)
    regions = targets.regionsOf(segmentation)
    treatment = plan_targets(result, aims, transducer, settings, tissues=tissues, regions=regions, progress=progress)
    nodes.requireInScene(segmentation)
    with nodes.noStrayNodes():
        table = _show(segmentation, treatment)
        table.SetAttribute(INPUTS, inputs)
        table.SetAttribute(SURROUNDINGS, surroundings)
        table.SetAttribute(NOTES, "\n".join(treatment.warnings))
        table.SetAttribute(COVERAGE, "\n".join(map(coverage_line, treatment.coverage)))
    animal.adoptTargets(animal.volumeOf(segmentation), points)
    animal.gather(animal.volumeOf(segmentation))
    return treatment


def pressureVolumes(segmentation: Node) -> list[Node]:
    """Each target's, and after several the combined one."""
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


def _show(segmentation: Node, treatment: Treatment) -> Node:
    table = nodes.ownedNode(segmentation, TABLE, "vtkMRMLTableNode", f"{segmentation.GetName()} plan")
    earlier, parts, wanted = _parts(table), [], treatment.plans[0].settings.wanted_mpa
    for each in treatment.plans:
        label = each.answers["target"]
        parts += [
            _pressure(f"{label} pressure (MPa)", each.dose_mpa, each.affine, wanted),
            _model(f"{label} focal zone", focal_surface(each), (1.0, 0.2, 0.1), 1.0),
            _model(f"{label} transducer", bowl_surface(each), (0.5, 0.7, 0.9), 0.5),
        ]
    if len(treatment.plans) > 1:
        parts.append(_pressure("All targets' pressure (MPa)", treatment.dose_mpa, treatment.affine, wanted))
    for node in earlier:
        nodes.remove(node)
    table.RemoveNodeReferenceIDs(PART)
    for part in parts:
        part.SetAndObserveTransformNodeID(segmentation.GetTransformNodeID())
        table.AddNodeReferenceID(PART, part.GetID())
    _fill(table, treatment.plans)
    markStale(segmentation, False)
    return table


def _pressure(name: str, voxels: Image, affine: Vector, peak: float) -> Node:
    volume = nodes.fillVolume(nodes.addNode("vtkMRMLScalarVolumeNode", name), voxels, affine)
    shown = volume.GetDisplayNode()
    shown.SetAndObserveColorNodeID(display.colourTable(PRESSURE_COLOURS))
    shown.SetAutoWindowLevel(False)
    shown.SetWindowLevelMinMax(0, peak)
    shown.SetThreshold(0.1 * peak, 2 * peak)
    shown.SetApplyThreshold(True)
    return volume


def _model(name: str, surface: Any, colour: tuple[float, float, float], opacity: float) -> Node:
    model = nodes.addNode("vtkMRMLModelNode", name)
    model.SetAndObservePolyData(surface)
    model.CreateDefaultDisplayNodes()
    model.GetDisplayNode().SetColor(*colour)
    model.GetDisplayNode().SetOpacity(opacity)
    model.GetDisplayNode().SetVisibility2D(True)
    return model


def _fill(table: Node, plans: list[Plan]) -> None:
    rows = [dict(plan_rows(each)) for each in plans]
    names = list(dict.fromkeys(name for row in sorted(rows, key=len, reverse=True) for name in row))
    columns = [("Answer", [*names, "Warnings"])]
    for number, (each, row) in enumerate(zip(plans, rows, strict=True), 1):
        values = [*(row.get(name, "") for name in names), " ".join(each.answers["warnings"])]
        columns.append((f"{number}: {each.answers['target']}", values))
    table.RemoveAllColumns()
    for name, values in columns:
        column = vtk.vtkStringArray()
        column.SetName(name)
        for value in values:
            column.InsertNextValue(value)
        table.GetTable().AddColumn(column)
    table.GetTable().Modified()
    table.SetLocked(True)
