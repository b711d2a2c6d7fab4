"""Tissue classes in the scene.

They get a segmentation of their own: as they overlap Brain, painting either in a shared one would erase the other.
"""

import hashlib

import numpy as np

from mouseskull import Result
from mouseskull.core.arrays import Labels
from mouseskull.core.progress import Progress
from mouseskull.core.segments import TISSUE_SEGMENTS
from mouseskull.tissue.tissues import Tissues, find_tissues

from . import nodes, results
from .nodes import Node
from .segmenting import EditsWouldBeLost

TISSUES, CORRECTED, AS_FOUND = "MouseSkullSeg.Tissues", "MouseSkullSeg.BiasCorrected", "MouseSkullSeg.TissuesAsFound"


def current(segmentation: Node, result: Result) -> Labels | None:
    """The classes with the user's corrections, if there are any."""
    classes = segmentation.GetNodeReference(TISSUES)
    if classes is None:
        return None
    labels = np.zeros_like(result.labels)
    for label, style in enumerate(TISSUE_SEGMENTS, 1):
        labels[nodes.segmentMask(classes, style.name, labels.shape, result.scan.affine)] = label
    return labels


def addTissues(segmentation: Node, method: str, model: str, progress: Progress | None, discardEdits: bool) -> Tissues:
    result = results.current(segmentation)
    earlier = current(segmentation, result)
    if earlier is not None and not discardEdits and _digest(earlier) != segmentation.GetAttribute(AS_FOUND):
        raise EditsWouldBeLost(segmentation.GetNodeReference(TISSUES))
    found = find_tissues(result, method, model=model, progress=progress)
    nodes.requireInScene(segmentation)
    volume = results.sourceOf(segmentation)
    with nodes.noStrayNodes():
        classes = nodes.ownedNode(segmentation, TISSUES, "vtkMRMLSegmentationNode", f"{volume.GetName()} tissues")
        classes.CreateDefaultDisplayNodes()
        classes.SetReferenceImageGeometryParameterFromVolumeNode(volume)
        for label, style in enumerate(TISSUE_SEGMENTS, 1):
            nodes.putSegment(classes, style.name, style, found.labels == label, result.scan.affine)
        corrected = nodes.ownedNode(
            segmentation, CORRECTED, "vtkMRMLScalarVolumeNode", f"{volume.GetName()} bias corrected"
        )
        nodes.fillVolume(corrected, found.corrected, result.scan.affine)
    segmentation.SetAttribute(AS_FOUND, _digest(found.labels))
    return found


def _digest(labels: Labels) -> str:
    return hashlib.sha256(labels.astype(np.uint8).tobytes()).hexdigest()
