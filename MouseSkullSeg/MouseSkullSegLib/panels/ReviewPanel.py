"""The section that steps through a batch's results, to correct and save them."""

from pathlib import Path
from typing import Any

import slicer
import vtk

import mouseskull
from mouseskull import InputError
from mouseskull.store.results import is_result
from mouseskull.study.batch import read_index

from ..scene import animal, classes, results, roles, segmenting
from ..scene.nodes import Node
from . import views
from .Panel import Panel


def resultFolders(folder: Path) -> list[Path]:
    """A batch's results with the doubtful ones first, or a single result."""
    if is_result(folder):
        return [folder]
    order = read_index(folder).get("review_order", [])
    found = [path for path in sorted(folder.iterdir()) if not path.name.startswith(".") and is_result(path)]
    if not found:
        raise InputError(f"{folder} holds no results; choose a folder that `mouseskull batch` or `segment` wrote.")
    return sorted(found, key=lambda path: order.index(path.name) if path.name in order else len(order))


class ReviewPanel(Panel):
    def __init__(self, widget: Any) -> None:
        super().__init__(widget)
        ui = self.ui
        self.folders: list[Path] = []
        self.position = 0
        self._volume = vtk.vtkWeakReference()
        self._saved = ""
        self.onClick(
            ui.openBatchButton,
            lambda: self.show(resultFolders(self.chooseFolder("Choose a batch's or a result's folder")), 0),
        )
        self.onClick(ui.previousButton, lambda: self.show(self.folders, self.position - 1))
        self.onClick(ui.nextButton, lambda: self.show(self.folders, self.position + 1))
        self.onClick(ui.saveReviewButton, self.save)

    @property
    def volume(self) -> Node:
        """The animal under review, while it is in the scene."""
        volume = self._volume.Get()
        return volume if volume is not None and slicer.mrmlScene.IsNodePresent(volume) else None

    def show(self, folders: list[Path], position: int) -> None:
        earlier = self.volume
        if earlier and (unsaved := self._unsaved(earlier)):
            self.confirm(
                f"{self.folders[self.position].name} has {' and '.join(unsaved)} that are not saved. Discard them?"
            )
        loaded = self.logic.loadResult(folders[position])
        self.folders, self.position, self._saved = folders, position, segmenting.state(results.current(loaded))
        self._volume.Set(results.sourceOf(loaded))
        self.ui.outputSelector.setCurrentNode(loaded)
        if earlier:
            # One animal at a time, so that a long batch does not fill the memory.
            animal.remove(earlier)
        views.showVolume(self.volume)

    def save(self) -> None:
        """What is saved is the output on show, which need not be the one that was opened."""
        folder = self.folders[self.position]
        if results.sourceOf(self.segmentation) is not self.volume:
            raise InputError(
                f"The output is not a result of {folder.name}; choose one of its results, then save again."
            )
        result, stored = results.current(self.segmentation), mouseskull.read_result(folder)
        replaced = not (result.edited or result.other_segments) and (stored.edited or stored.other_segments)
        if replaced and segmenting.state(stored) != segmenting.state(result):
            self.confirm(f"{folder.name} holds corrections that this output does not have. Replace them?")
        self.logic.export(self.segmentation, folder, overwrite=True)
        self._saved = segmenting.state(results.current(self.segmentation))
        slicer.util.showStatusMessage(f"Saved {self.segmentation.GetName()} to {folder}", 8000)

    def _unsaved(self, volume: Node) -> list[str]:
        segmentations = results.resultsOf(volume)
        kinds = {
            "corrections": any(not self._isSaved(each) for each in segmentations),
            "corrected tissues": any(classes.hasEdits(each) for each in segmentations),
            "plans": any(each.GetNodeReference(roles.TABLE) for each in segmentations),
            "targets": any(each.GetNumberOfControlPoints() for each in animal.targetListsOf(volume)),
        }
        return [kind for kind, present in kinds.items() if present]

    def _isSaved(self, segmentation: Node) -> bool:
        try:
            result = results.current(segmentation)
        except InputError:
            return False
        return segmenting.state(result) == self._saved or not (result.edited or result.other_segments)

    def refresh(self) -> None:
        ui, count = self.ui, len(self.folders)
        ui.previousButton.enabled, ui.nextButton.enabled = self.position > 0, self.position < count - 1
        ui.saveReviewButton.enabled = self.volume is not None
        ui.reviewLabel.text = f"{self.position + 1} of {count}: {self.folders[self.position].name}" if count else ""
