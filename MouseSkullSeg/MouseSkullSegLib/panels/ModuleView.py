"""Keep the module's sections in step with the scene, and with one animal at a time."""

from typing import Any

import qt
import slicer
import vtk

from mouseskull import InputError

from ..scene import animal, landmarks, planning, selection
from ..scene.nodes import Node
from ..scene.roles import TISSUES
from ..scene.watch import watcher
from .AimPanel import AimPanel
from .Observers import Observers
from .PlanPanel import PlanPanel
from .ReviewPanel import ReviewPanel
from .SegmentPanel import SegmentPanel
from .ToolsPanel import ToolsPanel

SETTLE_MS = 400


class ModuleView:
    def __init__(self, ui: Any, logic: Any) -> None:
        self.ui, self.logic = ui, logic
        self.busy, self.entered, self.closings = False, True, 0
        self.selectors: dict[str, Any] = {}
        self._showing = True
        self._ofScene, self._ofParameters, self._ofAnimal = Observers(), Observers(), Observers()
        self.timer = qt.QTimer()
        # To PythonQt, `singleShot` is QTimer's static function and not its property.
        self.timer.setSingleShot(True)
        self.timer.interval = SETTLE_MS
        self.timer.connect("timeout()", self.refresh)
        watcher()
        self.segment = SegmentPanel(self)
        self.plan, self.aim = PlanPanel(self), AimPanel(self)
        self.panels = [self.segment, self.plan, self.aim, ToolsPanel(self), ReviewPanel(self)]
        scene = slicer.mrmlScene
        self._ofScene.add(scene, [scene.StartCloseEvent], self._onClosing)
        self._ofScene.add(scene, [scene.EndCloseEvent, scene.EndImportEvent], self._onNewScene)
        self._ofScene.add(scene, [scene.NodeRemovedEvent], self._refreshSoon)
        self._onNewScene()

    def cleanup(self) -> None:
        self.timer.stop()
        for observers in (self._ofScene, self._ofParameters, self._ofAnimal):
            observers.clear()

    def setEntered(self, entered: bool) -> None:
        self.entered = entered
        self.refresh()

    def onSelected(self, role: str, node: Node) -> None:
        if self._showing or slicer.mrmlScene.IsBatchProcessing():
            return
        parameterNode = self.logic.getParameterNode()
        chosen = {role: node}
        if role in selection.ROLES:
            chosen = {name: parameterNode.GetNodeReference(name) for name in selection.ROLES}
            try:
                chosen = selection.choose(role, node, chosen)
            except InputError as error:
                slicer.util.errorDisplay(str(error), textFormat=qt.Qt.PlainText)
        modifying = parameterNode.StartModify()
        for name, each in chosen.items():
            parameterNode.SetNodeReferenceID(name, each.GetID() if each else None)
        parameterNode.EndModify(modifying)
        self._showParameters()
        self.refresh()

    def refresh(self) -> None:
        self.timer.stop()
        if self.busy:
            return
        if slicer.mrmlScene.IsBatchProcessing():
            self.timer.start()
            return
        self._ofAnimal.clear()
        if self.entered:
            for panel in self.panels:
                panel.refresh()
        self._observeAnimal()

    def _observeAnimal(self) -> None:
        segmentation, kinds = self.segment.segmentation, slicer.vtkSegmentation
        edits = (
            kinds.SourceRepresentationModified,
            kinds.RepresentationModified,
            kinds.SegmentModified,
            kinds.SegmentAdded,
            kinds.SegmentRemoved,
        )
        moved = slicer.vtkMRMLTransformableNode.TransformModifiedEvent
        for node in (segmentation, segmentation.GetNodeReference(TISSUES)) if segmentation else ():
            self._ofAnimal.add(node, [*edits, moved], self._onEdited)
        if volume := animal.volumeOf(segmentation):
            self._ofAnimal.add(volume, [volume.ImageDataModifiedEvent, moved], self._onEdited)
        markups = slicer.vtkMRMLMarkupsNode
        changes = markups.PointModifiedEvent, markups.PointRemovedEvent, markups.PointPositionDefinedEvent, moved
        self._ofAnimal.add(self.selectors["Targets"].currentNode(), changes, self._onEdited)
        self._ofAnimal.add(landmarks.of(segmentation), changes, self._onEdited)

    def _onEdited(self, *event: object) -> None:
        self._refreshSoon()
        if not self.entered and self.segment.segmentation:
            # Checking properly would slow each stroke in the Segment Editor; it is done on return.
            planning.markStale(self.segment.segmentation, True)

    def _refreshSoon(self, *event: object) -> None:
        if self.entered:
            self.timer.start()

    def _onClosing(self, *event: object) -> None:
        self.closings += 1
        self._ofParameters.clear()

    def _onNewScene(self, *event: object) -> None:
        self._ofParameters.clear()
        parameterNode = self.logic.getParameterNode()
        for role, selector in self.selectors.items():
            if not parameterNode.GetNodeReference(role) and selector.currentNode():
                parameterNode.SetNodeReferenceID(role, selector.currentNode().GetID())
        self._ofParameters.add(parameterNode, [vtk.vtkCommand.ModifiedEvent], self._showParameters)
        self._showParameters()
        self.refresh()

    def _showParameters(self, *event: object) -> None:
        self._showing = True
        try:
            for role, selector in self.selectors.items():
                node = self.logic.getParameterNode().GetNodeReference(role)
                if node or selector.noneEnabled:
                    selector.setCurrentNode(node)
            for panel in self.panels:
                panel.showParameters()
        finally:
            self._showing = False
        self.timer.start()
