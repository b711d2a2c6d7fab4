"""Act on Slicer's real scene as a user would."""

import numpy as np
import slicer
import vtk
from vtkmodules.util.numpy_support import numpy_to_vtk

from .slicer_widgets import qMRMLSegmentEditorWidget


def editor_on(segmentation, volume):
    editor = qMRMLSegmentEditorWidget()
    editor.setSegmentationNode(segmentation)
    editor.setSourceVolumeNode(volume)
    return editor.logic


def paint(editor, segment_id, mask, erase=False):
    """One stroke of the real Segment Editor, on the source volume's grid."""
    stroke, matrix = slicer.vtkOrientedImageData(), vtk.vtkMatrix4x4()
    editor.GetSourceVolumeNode().GetIJKToRASMatrix(matrix)
    stroke.SetDimensions(*mask.shape[::-1])
    stroke.SetImageToWorldMatrix(matrix)
    stroke.GetPointData().SetScalars(numpy_to_vtk(mask.astype(np.uint8).ravel(), deep=True))
    editor.SetCurrentSegmentID(segment_id)
    editor.SaveStateForUndo()
    mode = editor.ModificationModeRemove if erase else editor.ModificationModeAdd
    editor.ModifySegmentByLabelmap(editor.GetSegmentationNode(), segment_id, stroke, mode, False, False)


def one_slice(like, index):
    mask = np.zeros(like.shape, bool)
    mask[index] = True
    return mask


def node_ids():
    return {node.GetID() for node in slicer.mrmlScene.GetNodes() if not node.IsSingleton()}


def targets(*points):
    node = slicer.mrmlScene.AddNewNodeByClass("vtkMRMLMarkupsFiducialNode", "T")
    for point in points:
        node.AddControlPointWorld(vtk.vtkVector3d(*point))
    return node


def transform(matrix):
    node = slicer.mrmlScene.AddNewNodeByClass("vtkMRMLLinearTransformNode")
    slicer.util.updateTransformMatrixFromArray(node, matrix)
    return node


def save_and_reopen(path):
    assert slicer.mrmlScene.WriteToMRB(str(path))
    slicer.mrmlScene.Clear()
    assert slicer.mrmlScene.ReadFromMRB(str(path), True)
