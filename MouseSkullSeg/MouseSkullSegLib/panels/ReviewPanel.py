"""The section that steps through a batch's results, to correct and save them."""

from pathlib import Path
from typing import Any

import slicer

from mouseskull import InputError
from mouseskull.store.report_file import read_json
from mouseskull.store.results import is_result
from mouseskull.study.discovery import INDEX

from ..scene import nodes, results
from ..scene.nodes import Node
from . import views
from .Panel import Panel


def resultFolders(folder: Path) -> list[Path]:
    """A batch's results with the doubtful ones first, or a single result."""
    if is_result(folder):
        return [folder]
    order = read_json(folder / INDEX).get("review_order", []) if (folder / INDEX).exists() else []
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
        self.loaded: Node = None
        self._saved = ""
        self.onClick(
            ui.openBatchButton,
            lambda: self.show(resultFolders(self.chooseFolder("Choose a batch's or a result's folder")), 0),
        )
        self.onClick(ui.previousButton, lambda: self.show(self.folders, self.position - 1))
        self.onClick(ui.nextButton, lambda: self.show(self.folders, self.position + 1))
        self.onClick(ui.saveReviewButton, self.save)

    @property
    def present(self) -> bool:
        return self.loaded is not None and bool(slicer.mrmlScene.IsNodePresent(self.loaded))

    def show(self, folders: list[Path], position: int) -> None:
        if self.present and nodes.segmentsDigest(self.loaded) != self._saved:
            self.confirm(f"{self.folders[self.position].name} has corrections that are not saved. Discard them?")
        earlier = self.loaded if self.present else None
        self.loaded = self.logic.loadResult(folders[position])
        self.folders, self.position, self._saved = folders, position, nodes.segmentsDigest(self.loaded)
        self.ui.outputSelector.setCurrentNode(self.loaded)
        if earlier:
            # One animal at a time, so that a long batch does not fill the memory.
            nodes.removeWithOwned(earlier)
        views.showVolume(results.sourceOf(self.loaded))

    def save(self) -> None:
        self.logic.export(self.loaded, self.folders[self.position], overwrite=True)
        self._saved = nodes.segmentsDigest(self.loaded)
        slicer.util.showStatusMessage(f"Saved to {self.folders[self.position]}", 8000)

    def refresh(self) -> None:
        ui, count = self.ui, len(self.folders)
        ui.previousButton.enabled, ui.nextButton.enabled = self.position > 0, self.position < count - 1
        ui.saveReviewButton.enabled = self.present
        ui.reviewLabel.text = f"{self.position + 1} of {count}: {self.folders[self.position].name}" if count else ""
