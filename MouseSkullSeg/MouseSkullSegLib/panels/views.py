"""Slicer's own views and modules."""

import slicer

from ..scene import nodes, results
from ..scene.nodes import Node


def showVolume(volume: Node) -> None:
    if slicer.app.layoutManager():
        slicer.util.setSliceViewerLayers(background=volume, fit=True, rotateToVolumePlane=True)
        slicer.util.resetThreeDViews()


def jumpTo(node: Node, point: tuple[float, ...]) -> None:
    slicer.modules.markups.logic().JumpSlicesToLocation(*nodes.toWorld(node, point), False)


def openSegmentEditor(segmentation: Node) -> None:
    slicer.util.selectModule("SegmentEditor")
    editor = slicer.util.getModuleWidget("SegmentEditor").editor
    editor.setSegmentationNode(segmentation)
    editor.setSourceVolumeNode(results.sourceOf(segmentation))
    editor.setCurrentSegmentID(results.segmentId(segmentation, "Skull") or "")
    # By default, a tumour painted within the brain would be cut out of it.
    options = editor.mrmlSegmentEditorNode()
    options.SetOverwriteMode(options.OverwriteNone)
