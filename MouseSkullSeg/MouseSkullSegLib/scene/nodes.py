"""MRML nodes to arrays and back."""

import hashlib
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
import slicer
import vtk
from vtkmodules.util.numpy_support import numpy_to_vtk, vtk_to_numpy

from mouseskull import InputError, Scan
from mouseskull.core.arrays import Mask, Vector
from mouseskull.core.itk import onto_grid
from mouseskull.core.scan import check_size
from mouseskull.core.segments import Segment
from mouseskull.read.volumes import choose_volume

Node = Any
"""Slicer's wrapped classes carry no type information."""
NOTES, WARNINGS = "MouseSkullSeg.Notes", "MouseSkullSeg.Warnings"
LABELMAP, SURFACE = "Binary labelmap", "Closed surface"


def affineOf(volume: Node) -> Vector:
    matrix = vtk.vtkMatrix4x4()
    volume.GetIJKToRASMatrix(matrix)
    return np.asarray(slicer.util.arrayFromVTKMatrix(matrix))


def scanOf(volume: Node) -> Scan:
    """A copy of the voxels, in the volume's own coordinates: before any parent transform."""
    if volume is None:
        raise InputError("There is no input; choose an MR volume, or load the sample.")
    if not volume.IsA("vtkMRMLScalarVolumeNode") or volume.IsA("vtkMRMLLabelMapVolumeNode"):
        raise InputError(f"{volume.GetName()} is a label map or not a volume; choose the MR image itself.")
    image = volume.GetImageData()
    if image is None or image.GetNumberOfPoints() == 0:
        raise InputError(f"{volume.GetName()} is empty; choose a volume that holds an image.")
    check_size(image.GetNumberOfPoints() * image.GetNumberOfScalarComponents(), volume.GetName())
    values = vtk_to_numpy(image.GetPointData().GetScalars()).reshape(*image.GetDimensions()[::-1], -1)
    voxels, chosen = choose_volume(np.moveaxis(values, -1, 0), None, volume.GetName())
    notes, warnings = (tuple((volume.GetAttribute(key) or "").splitlines()) for key in (NOTES, WARNINGS))
    return Scan(voxels, affineOf(volume), volume.GetName(), notes + chosen, warnings)


def addNode(className: str, name: str) -> Node:
    return slicer.mrmlScene.AddNewNodeByClass(className, slicer.mrmlScene.GenerateUniqueName(name))


def ownedNode(owner: Node, role: str, className: str, name: str) -> Node:
    """The node that `owner` refers to in this role, made if need be, under the owner's transform."""
    node = owner.GetNodeReference(role)
    if node is None:
        node = addNode(className, name)
        owner.SetNodeReferenceID(role, node.GetID())
    if node.IsA("vtkMRMLTransformableNode"):
        node.SetAndObserveTransformNodeID(owner.GetTransformNodeID())
    return node


def fillVolume(volume: Node, voxels: np.ndarray, affine: Vector) -> Node:
    volume.SetIJKToRASMatrix(slicer.util.vtkMatrixFromArray(affine))
    slicer.util.updateVolumeFromArray(volume, voxels)
    volume.CreateDefaultDisplayNodes()
    return volume


def addScan(scan: Scan) -> Node:
    volume = fillVolume(addNode("vtkMRMLScalarVolumeNode", scan.name), scan.voxels, scan.affine)
    for key, lines in ((NOTES, scan.notes), (WARNINGS, scan.warnings)):
        if lines:
            volume.SetAttribute(key, "\n".join(lines))
    return volume


def ownMask(segmentation: Node, segmentId: str) -> tuple[Mask, Vector] | None:
    """A segment on its own grid, in the segmentation's own coordinates; None if it is empty or gone."""
    labelmap = slicer.vtkOrientedImageData()
    if segmentation.GetSegmentation().GetSegment(segmentId) is not None:
        segmentation.CreateBinaryLabelmapRepresentation()
        segmentation.GetBinaryLabelmapRepresentation(segmentId, labelmap)
    if labelmap.IsEmpty() or labelmap.GetPointData().GetScalars() is None:
        return None
    matrix = vtk.vtkMatrix4x4()
    labelmap.GetImageToWorldMatrix(matrix)
    affine = slicer.util.arrayFromVTKMatrix(matrix)
    affine[:, 3] = affine @ [*labelmap.GetExtent()[::2], 1]
    return vtk_to_numpy(labelmap.GetPointData().GetScalars()).reshape(labelmap.GetDimensions()[::-1]) > 0, affine


def segmentMask(segmentation: Node, segmentId: str, shape: tuple[int, ...], affine: Vector) -> Mask:
    own = ownMask(segmentation, segmentId)
    return onto_grid(*own, shape, affine) if own else np.zeros(shape, bool)


def segmentsDigest(segmentation: Node) -> str:
    """Changes with any edit of any segment."""
    digest = hashlib.sha256()
    for segmentId in segmentation.GetSegmentation().GetSegmentIDs():
        own = ownMask(segmentation, segmentId)
        places = np.argwhere(own[0])[:, ::-1] @ own[1][:3, :3].T + own[1][:3, 3] if own else np.zeros(0)
        digest.update(segmentId.encode() + f"{len(places)} {places.sum(0).round(1)}".encode())
    return digest.hexdigest()


def removeWithOwned(node: Node) -> None:
    """Remove a node, with its display and all that it refers to in a role of ours."""
    roles = [node.GetNthNodeReferenceRole(index) for index in range(node.GetNumberOfNodeReferenceRoles())]
    owned = [
        node.GetNthNodeReference(role, index)
        for role in roles
        if role.startswith("MouseSkullSeg.") or role in ("display", "storage")
        for index in range(node.GetNumberOfNodeReferences(role))
    ]
    slicer.mrmlScene.RemoveNode(node)
    for each in owned:
        if each and each.GetScene():
            removeWithOwned(each)


def putSegment(segmentation: Node, segmentId: str | None, style: Segment, mask: Mask, affine: Vector) -> str:
    """Replace that segment, or add one, and give its ID. It gets a layer of its own, so that no other segment
    changes.
    """
    labelmap = slicer.vtkOrientedImageData()
    labelmap.SetDimensions(*mask.shape[::-1])
    labelmap.SetImageToWorldMatrix(slicer.util.vtkMatrixFromArray(affine))
    labelmap.GetPointData().SetScalars(numpy_to_vtk(mask.astype(np.uint8).ravel(), deep=True))
    segments = segmentation.GetSegmentation()
    earlier = segments.GetSegment(segmentId) if segmentId else None
    segment = slicer.vtkSegment()
    segment.SetName(earlier.GetName() if earlier else style.name)
    segment.SetColor(earlier.GetColor() if earlier else style.colour)
    if style.code:
        segment.SetTag("TerminologyEntry", style.terminology)
    segment.AddRepresentation(LABELMAP, labelmap)
    position = segments.GetSegmentIndex(segmentId) if earlier else segments.GetNumberOfSegments()
    if earlier:
        segments.RemoveSegment(segmentId)
    newId = segmentId if earlier else style.name
    if segments.GetSegment(newId):
        newId = segments.GenerateUniqueSegmentID(style.name)
    segments.AddSegment(segment, newId)
    segments.SetSegmentIndex(newId, position)
    return str(newId)


def toWorld(node: Node, point: Vector | tuple[float, ...]) -> list[float]:
    world = [0.0, 0.0, 0.0]
    node.TransformPointToWorld([float(value) for value in point], world)
    return world


def requireInScene(*nodes: Node) -> None:
    """Slicer's events run during our work, so the user can take its nodes away."""
    if not all(node is None or slicer.mrmlScene.IsNodePresent(node) for node in nodes):
        raise InputError(
            "The scene was closed or the data removed during the run, so nothing was added; load it and try again."
        )


@contextmanager
def noStrayNodes() -> Iterator[None]:
    """If the block fails, remove every node that it added."""
    before = {node.GetID() for node in slicer.mrmlScene.GetNodes()}
    try:
        yield
    except BaseException:
        for node in [node for node in slicer.mrmlScene.GetNodes() if node.GetID() not in before]:
            if node.GetScene() and not node.IsSingleton():
                slicer.mrmlScene.RemoveNode(node)
        raise
