"""What the module's sections share: running work with progress, and explaining failure."""

import logging
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import qt
import slicer

from mouseskull import Cancelled, InputError
from mouseskull.core.progress import Progress
from mouseskull.store.folder import ResultsExist

from .. import packages
from ..scene.nodes import Node
from ..scene.segmenting import EditsWouldBeLost


class Panel:
    def __init__(self, widget: Any) -> None:
        self.widget, self.ui, self.logic = widget, widget.ui, widget.logic

    @property
    def segmentation(self) -> Node:
        return self.ui.outputSelector.currentNode()

    def showParameters(self) -> None:
        """Bring the controls in line with the parameter node."""

    def refresh(self) -> None:
        """Follow a change in the segmentation or in the targets."""

    def onClick(self, button: Any, action: Callable[[], object]) -> None:
        """Run `action` on a click, and turn any failure into a message."""

        def guarded() -> None:
            if self.widget.busy:
                return
            self.widget.busy = True
            try:
                action()
            except Cancelled:
                slicer.util.showStatusMessage("Cancelled; nothing was changed.", 5000)
            except InputError as error:
                slicer.util.errorDisplay(str(error), textFormat=qt.Qt.PlainText)
            except Exception as error:
                logging.exception("MouseSkullSeg failed")
                slicer.util.errorDisplay(
                    f"MouseSkullSeg failed ({error}); please report this with the details below.",
                    detailedText=traceback.format_exc(),
                    textFormat=qt.Qt.PlainText,
                )
            finally:
                self.widget.busy = False
                self.widget.refresh()

        button.connect("clicked()", guarded)

    def bindSelector(self, selector: Any, role: str) -> None:
        """Remember a node selector's choice with the scene."""
        selector.setMRMLScene(slicer.mrmlScene)
        self.widget.selectors[role] = selector
        selector.connect("currentNodeChanged(vtkMRMLNode*)", lambda node: self.widget.onSelected(role, node))

    @contextmanager
    def progress(self) -> Iterator[Progress]:
        """Work stays on the main thread, since Python's other threads stall while Slicer idles."""
        dialog = slicer.util.createProgressDialog(windowTitle="MouseSkullSeg", autoClose=False, autoReset=False)
        closings = self.widget.closings

        def report(share: float, text: str) -> None:
            dialog.labelText = text
            dialog.value = round(100 * share)
            slicer.app.processEvents()
            if self.widget.closings != closings:
                raise InputError(
                    "The scene was closed during the run, so nothing was added; load the scan and try again."
                )
            if dialog.wasCanceled:
                raise Cancelled

        try:
            yield report
        finally:
            dialog.close()
            dialog.deleteLater()

    def confirm(self, question: str) -> None:
        if not slicer.util.confirmOkCancelDisplay(question, textFormat=qt.Qt.PlainText):
            raise Cancelled

    def askingBeforeLoss(self, run: Callable[[bool], None], warning: str) -> None:
        """Call `run(discardEdits)`, and ask first if it would lose manual work."""
        try:
            run(False)
        except EditsWouldBeLost:
            self.confirm(warning)
            run(True)

    def chooseFolder(self, caption: str) -> Path:
        return self._chosen(qt.QFileDialog.getExistingDirectory(slicer.util.mainWindow(), caption))

    def chooseFile(self, caption: str, kinds: str) -> Path:
        return self._chosen(qt.QFileDialog.getOpenFileName(slicer.util.mainWindow(), caption, "", kinds))

    def writeFolder(self, caption: str, write: Callable[[Path, bool], object]) -> None:
        """Ask for a folder, and again before `write(folder, overwrite)` replaces results in it."""
        packages.ensure(packages.WRITING)
        folder = self.chooseFolder(caption)
        try:
            write(folder, False)
        except ResultsExist:
            self.confirm(f"{folder} already holds results, perhaps corrected ones. Replace them?")
            write(folder, True)
        slicer.util.showStatusMessage(f"Written to {folder}", 8000)

    @staticmethod
    def _chosen(path: str) -> Path:
        if not path:
            raise Cancelled
        return Path(path)
