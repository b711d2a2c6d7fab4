"""Keep a result in the scene: its two segments, and a record of all that segments cannot hold.

The record is text in a hidden node, so it is saved with the scene however that is saved. Hidden
volumes would be left out by the Save dialog.
"""

import base64
import io
import json
from dataclasses import replace

import numpy as np
import slicer

from mouseskull import InputError, Result
from mouseskull.core.arrays import Mask
from mouseskull.core.segments import BRAIN_SEGMENT, SKULL_SEGMENT, Segment
from mouseskull.store.report_file import from_report, to_report

from . import nodes
from .nodes import Node

SOURCE, RECORD = "MouseSkullSeg.Source", "MouseSkullSeg.Record"


def recordOf(segmentation: Node) -> Node:
    return segmentation.GetNodeReference(RECORD) if segmentation else None


def sourceOf(segmentation: Node) -> Node:
    return segmentation.GetNodeReference(SOURCE) if segmentation else None


def resultsOf(volume: Node) -> list[Node]:
    return [
        each for each in slicer.util.getNodesByClass("vtkMRMLSegmentationNode") if volume and sourceOf(each) is volume
    ]


def otherSegments(segmentation: Node, result: Result) -> tuple[tuple[Segment, Mask], ...]:
    """The user's own segments, so that a result folder can hold them too."""
    segments, ours = segmentation.GetSegmentation(), {segmentId(segmentation, name) for name in ("Brain", "Skull")}
    return tuple(
        (
            Segment(segments.GetSegment(each).GetName(), segments.GetSegment(each).GetColor(), "", ""),
            nodes.segmentMask(segmentation, each, result.labels.shape, result.scan.affine),
        )
        for each in segments.GetSegmentIDs()
        if each not in ours
    )


def segmentId(segmentation: Node, name: str) -> str | None:
    """The ID of our segment "Brain" or "Skull", whatever the user has renamed it to."""
    record = recordOf(segmentation)
    return str(record.GetParameter(name)) or None if record else None


def putText(record: Node, key: str, data: bytes) -> None:
    record.SetParameter(key, base64.b64encode(data).decode())


def getText(record: Node, key: str) -> bytes:
    return base64.b64decode(record.GetParameter(key))


def checkOutput(segmentation: Node, volume: Node) -> None:
    """Refuse an output in which the user's other segments would move or be converted."""
    if segmentation is None:
        return
    segments = segmentation.GetSegmentation()
    others = set(segments.GetSegmentIDs()) - {segmentId(segmentation, name) for name in ("Brain", "Skull")}
    moved = segmentation.GetTransformNodeID() != volume.GetTransformNodeID()
    if others and (moved or segments.GetSourceRepresentationName() != nodes.LABELMAP):
        raise InputError(
            f"{segmentation.GetName()} holds other segments under another transform or as surfaces;"
            " choose a new segmentation as the output."
        )


def store(result: Result, volume: Node, segmentation: Node = None) -> Node:
    packed = io.BytesIO()
    np.savez_compressed(
        packed, labels=result.labels, fraction=result.skull_fraction, assumed=result.assumed, affine=result.scan.affine
    )
    report = json.dumps(to_report(result)).encode()
    segmentation = segmentation or nodes.addNode("vtkMRMLSegmentationNode", f"{volume.GetName()} skull and brain")
    segmentation.GetSegmentation().SetSourceRepresentationName(nodes.LABELMAP)
    segmentation.CreateDefaultDisplayNodes()
    segmentation.SetAndObserveTransformNodeID(volume.GetTransformNodeID())
    segmentation.SetReferenceImageGeometryParameterFromVolumeNode(volume)
    segmentation.SetNodeReferenceID(SOURCE, volume.GetID())
    # Slicer would convert each new segment to a stepped surface, which ours then replaces.
    segmentation.RemoveClosedSurfaceRepresentation()
    record = nodes.ownedNode(segmentation, RECORD, "vtkMRMLScriptedModuleNode", "MouseSkullSeg record")
    for style, mask in ((BRAIN_SEGMENT, result.brain), (SKULL_SEGMENT, result.skull)):
        record.SetParameter(
            style.name,
            nodes.putSegment(segmentation, segmentId(segmentation, style.name), style, mask, result.scan.affine),
        )
    for style, mask in result.other_segments:
        nodes.putSegment(segmentation, None, style, mask, result.scan.affine)
    putText(record, "Arrays", packed.getvalue())
    putText(record, "Report", report)
    return segmentation


def current(segmentation: Node) -> Result:
    """The result with the user's corrections."""
    record, volume = recordOf(segmentation), sourceOf(segmentation)
    if record is None:
        raise InputError("There is no MouseSkullSeg result here; choose a volume and click Apply first.")
    if volume is None:
        raise InputError(
            f"The volume of {segmentation.GetName()} is no longer in the scene; reopen the saved scene or result."
        )
    scan, arrays = nodes.scanOf(volume), np.load(io.BytesIO(getText(record, "Arrays")))
    labels = arrays["labels"]
    if labels.shape != scan.voxels.shape or not (
        np.allclose(arrays["affine"], scan.affine, atol=1e-4) or _sameGrid(segmentation, volume)
    ):
        raise InputError(
            f"{volume.GetName()} was moved or resampled since it was segmented; undo that, or click Apply again."
        )
    stored = from_report(json.loads(getText(record, "Report")), scan, labels, arrays["fraction"], arrays["assumed"])
    brain, skull = (
        nodes.segmentMask(segmentation, record.GetParameter(name), labels.shape, scan.affine)
        for name in ("Brain", "Skull")
    )
    return replace(stored.with_edits(brain, skull), other_segments=otherSegments(segmentation, stored))


def hasEdits(segmentation: Node) -> bool:
    """Does it hold manual work? Where that cannot be told, it is taken to."""
    try:
        return recordOf(segmentation) is not None and current(segmentation).edited
    except InputError:
        return True


def hasSkullEdits(segmentation: Node) -> bool:
    """Was the skull changed, other than by painting brain over it?"""
    result, record = current(segmentation), recordOf(segmentation)
    stored = np.load(io.BytesIO(getText(record, "Arrays")))["labels"] == 2
    return bool(((result.skull != stored) & ~result.brain).any()) or record.GetParameter("SkullEdited") == "true"


def _sameGrid(segmentation: Node, volume: Node) -> bool:
    """True when one transform was hardened on both."""
    geometry = segmentation.GetSegmentation().GetConversionParameter(
        slicer.vtkSegmentationConverter.GetReferenceImageGeometryParameterName()
    )
    return bool(geometry) and np.allclose(
        np.array(geometry.split(";")[:16], float), nodes.affineOf(volume).ravel(), atol=1e-4
    )
