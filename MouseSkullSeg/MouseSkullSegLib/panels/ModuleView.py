"""Keep the module's sections in step with the scene."""

from typing import Any

import qt
import slicer
import vtk
from slicer.util import VTKObservationMixin

from ..scene import planning, results
from ..scene.nodes import Node
from .PlanPanel import PlanPanel
from .ReviewPanel import ReviewPanel
from .SegmentPanel import SegmentPanel
from .ToolsPanel import ToolsPanel

SETTLE_MS = 400


class ModuleView(VTKObservationMixin):
    def __init__(self, ui: Any, logic: Any) -> None:
        super().__init__()
        self.ui, self.logic = ui, logic
        self.busy, self.entered, self.closings = False, True, 0
        self.selectors: dict[str, Any] = {}
        self._showing = True
        self.timer = qt.QTimer()
        # To PythonQt, `singleShot` is QTimer's static function and not its property.
        self.timer.setSingleShot(True)
        self.timer.interval = SETTLE_MS
        self.timer.connect("timeout()", self.refresh)
        self.segment = SegmentPanel(self)
        self.panels = [self.segment, PlanPanel(self), ToolsPanel(self), ReviewPanel(self)]
        scene = slicer.mrmlScene
        self.addObserver(scene, scene.StartCloseEvent, self._onClosing)
        for event in (scene.EndCloseEvent, scene.EndImportEvent):
            self.addObserver(scene, event, self._onNewScene)
        self._onNewScene()

    def cleanup(self) -> None:
        self.timer.stop()
        self.removeObservers()

    def setEntered(self, entered: bool) -> None:
        self.entered = entered
        self.refresh()

    def onSelected(self, role: str, node: Node) -> None:
        if self._showing or slicer.mrmlScene.IsBatchProcessing():
            return
        parameterNode = self.logic.getParameterNode()
        modifying = parameterNode.StartModify()
        parameterNode.SetNodeReferenceID(role, node.GetID() if node else None)
        if role == "Output" and results.sourceOf(node):
            parameterNode.SetNodeReferenceID("Input", results.sourceOf(node).GetID())
        output = self.segment.segmentation
        if role == "Input" and (output is None or results.sourceOf(output) not in (None, node)):
            # Another animal's result must neither be shown for this one nor replaced by it.
            own = results.resultsOf(node)
            parameterNode.SetNodeReferenceID("Output", own[-1].GetID() if own else None)
        parameterNode.EndModify(modifying)
        self.refresh()

    def refresh(self) -> None:
        self.timer.stop()
        if self.busy or slicer.mrmlScene.IsBatchProcessing():
            return
        self.removeObservers(self._onEdited)
        if self.entered:
            for panel in self.panels:
                panel.refresh()
        if segmentation := self.segment.segmentation:
            kinds = slicer.vtkSegmentation
            for event in (
                kinds.SourceRepresentationModified,
                kinds.RepresentationModified,
                kinds.SegmentModified,
                kinds.SegmentRemoved,
            ):
                self.addObserver(segmentation, event, self._onEdited)
            self.addObserver(segmentation, segmentation.TransformModifiedEvent, self._onEdited)
        if points := self.selectors["Targets"].currentNode():
            for event in (
                points.PointModifiedEvent,
                points.PointRemovedEvent,
                points.PointPositionDefinedEvent,
                points.TransformModifiedEvent,
            ):
                self.addObserver(points, event, self._onEdited)

    def _onEdited(self, *event: object) -> None:
        if self.entered:
            self.timer.start()
        elif self.segment.segmentation:
            # Checking properly would slow each stroke in the Segment Editor; it is done on return.
            planning.markStale(self.segment.segmentation, True)

    def _onClosing(self, *event: object) -> None:
        self.closings += 1
        self.removeObservers(self._showParameters)

    def _onNewScene(self, *event: object) -> None:
        self.removeObservers(self._showParameters)
        parameterNode = self.logic.getParameterNode()
        for role, selector in self.selectors.items():
            if not parameterNode.GetNodeReference(role) and selector.currentNode():
                parameterNode.SetNodeReferenceID(role, selector.currentNode().GetID())
        self.addObserver(parameterNode, vtk.vtkCommand.ModifiedEvent, self._showParameters)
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
