"""Aiming by region and by coordinates in the panel."""

import shutil
from dataclasses import replace

import numpy as np
import pytest
import slicer

import mouseskull
from mouseskull import Target
from MouseSkullSegLib.scene import nodes, parameters, planning, segmenting
from support import scene
from support.pythonqt import real


@pytest.fixture
def ui(widget, segmentation):
    widget.ui.outputSelector.setCurrentNode(segmentation)
    return widget.ui


def choose(widget, **values):
    for name, value in values.items():
        control = widget.view.aim.form.controls[name]
        if name in ("by", "side"):
            control.currentIndex = control.findText(value)
        else:
            setattr(control, "text" if name == "region" else "value", value)


def add(widget, **values):
    choose(widget, **values)
    real(widget.ui.addTargetButton).click()


def cells(ui, name):
    table = real(ui.planTable)
    (row,) = [row for row in range(table.rowCount()) if table.verticalHeaderItem(row).text() == name]
    return [table.item(row, column).text() for column in range(table.columnCount())]


def test_targets_by_region_and_coordinates_are_planned_at_the_wanted_dose(widget, ui, user, segmentation):
    add(widget, region="hippocampus")
    assert "give the side" in user.errors.pop() and ui.targetSelector.currentNode() is None
    add(widget, side="right")
    add(widget, by="Stereotaxic coordinates", ap=0.5, ml=-2.0, dv=3.0)
    real(ui.simulateButton).click()
    assert user.errors == [] and cells(ui, "Target lies in") == ["hippocampus", "striatum"]
    assert cells(ui, "Target (AP, ML, DV)")[1].startswith("0.50, -2.00, 3.00")
    peaks = [slicer.util.arrayFromVolume(each).max() for each in planning.pressureVolumes(segmentation)]
    assert peaks == pytest.approx([0.5] * 3, rel=0.03)

    slicer.util.getNode("* landmarks").SetNthControlPointPosition(0, 0, 3, 3)
    widget.view.refresh()
    assert "Stale" in ui.planWarningsLabel.text


def test_a_region_is_covered(widget, ui, user):
    parameters.writeValues(widget.logic.getParameterNode(), mouseskull.PlanSettings, {"most_spots": 2})
    add(widget, by="Spots that cover a region", region="striatum", side="left")
    real(ui.simulateButton).click()
    assert user.errors == [] and real(ui.planTable).columnCount() == 2
    assert "of the left striatum" in ui.coverageLabel.text and "cover only" in ui.planWarningsLabel.text


def test_a_point_keeps_its_doubted_side_through_a_transform_and_a_saved_scene(logic, result, tmp_path):
    doubted = result.on(replace(result.scan, affine=np.diag([1, 1, -1, 1]) @ result.scan.affine))
    volume = nodes.addScan(doubted.scan)
    segmentation = segmenting.show(doubted, volume)
    transform = nodes.addNode("vtkMRMLTransformNode", "Shift")
    transform.SetMatrixTransformToParent(slicer.util.vtkMatrixFromArray(np.eye(4) + np.eye(4, k=3) * 5))
    for node in (volume, segmentation):
        node.SetAndObserveTransformNodeID(transform.GetID())
    names = (
        segmentation.GetName(),
        logic.addTargets(segmentation, [Target(region="thalamus", side="left")], "bowl-25").GetName(),
    )
    scene.save_and_reopen(tmp_path / "scene.mrb")
    (planned,) = logic.plan(*map(slicer.util.getNode, names), "bowl-25")
    assert (planned.answers["target"], planned.answers["target_region"]) == ("left thalamus", "thalamus")
    assert "left and right" in planned.answers["warnings"][0]


def test_a_label_map_alone_can_be_aimed_at(logic, segmentation, truth):
    front = np.arange(len(truth.labels))[:, None, None] > 11
    atlas = nodes.fillVolume(
        nodes.addNode("vtkMRMLLabelMapVolumeNode", "Atlas"),
        truth.brain * (1 + front).astype(np.int16),
        truth.scan.affine,
    )
    logic.register(segmentation, None, labels=atlas, names={1: "Back", 2: "Front"})
    (planned,) = logic.plan(
        segmentation, logic.addTargets(segmentation, [Target(region="front")], "bowl-25"), "bowl-25"
    )
    assert planned.answers["target_region"] == "Front" and planned.answers["target_ras_mm"][1] > 2


def test_a_batch_is_planned_from_the_panel(widget, ui, user, folder, tmp_path):
    user.path = shutil.copytree(folder, tmp_path / "batch" / "mouse 1").parent
    choose(widget, side="left")
    real(ui.cohortButton).click()
    assert user.errors == [] and "left hippocampus" in (user.path / "bench.csv").read_text(encoding="utf-8-sig")
    assert ui.cohortLabel.text.startswith("Planned: 1;")
