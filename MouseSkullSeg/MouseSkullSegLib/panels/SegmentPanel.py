"""The first screen: input, output, Apply and the result."""

from typing import Any

from mouseskull import InputError, Result, Settings
from mouseskull.report.summary import figure_lines

from .. import packages
from ..scene import display, landmarks, results
from . import views
from .OptionsForm import OptionsForm
from .Panel import Panel


class SegmentPanel(Panel):
    def __init__(self, widget: Any) -> None:
        super().__init__(widget)
        ui = self.ui
        self.result: Result | None = None
        self.form = OptionsForm(ui.settingsForm, Settings, self.logic.getParameterNode)
        self.bindSelector(ui.inputSelector, "Input")
        self.bindSelector(ui.outputSelector, "Output")
        for button, action in (
            (ui.applyButton, self.apply),
            (ui.sampleButton, lambda: self.useVolume(self.logic.loadSample())),
            (ui.loadFolderButton, self.loadFolder),
            (ui.editButton, self.edit),
            (ui.recomputeButton, self.recompute),
            (ui.exportButton, self.export),
            (ui.correctedCopyButton, lambda: views.showVolume(self.logic.correctedCopy(self.segmentation))),
            (ui.defaultsButton, self.form.reset),
        ):
            self.onClick(button, action)
        ui.thicknessCheckBox.connect("toggled(bool)", self.showThickness)
        ui.checkList.connect("itemClicked(QListWidgetItem*)", self.jumpToSlice)

    def showParameters(self) -> None:
        self.form.show()

    def useVolume(self, volume: Any) -> None:
        self.ui.inputSelector.setCurrentNode(volume)
        views.showVolume(volume)

    def loadFolder(self) -> None:
        folder = self.chooseFolder("Choose a ParaVision study or scan, or a DICOM folder")
        if next(folder.rglob("2dseq"), None):
            packages.ensure(packages.BRUKER)
        series, volume = self.ui.seriesLineEdit.text.strip() or None, self.ui.volumeSpinBox.value or None
        self.useVolume(self.logic.loadScan(folder, series=series, volume=volume))

    def apply(self) -> None:
        volume = self.ui.inputSelector.currentNode()

        def run(discardEdits: bool) -> None:
            with self.progress() as progress:
                output = self.logic.process(volume, self.segmentation, progress=progress, discardEdits=discardEdits)
            self.ui.outputSelector.setCurrentNode(output)

        self.askingBeforeLoss(
            run, "Apply will replace your manual corrections. To keep them, cancel and choose a new output."
        )
        views.showVolume(volume)

    def recompute(self) -> None:
        def run(discardEdits: bool) -> None:
            with self.progress() as progress:
                self.logic.recomputeSkull(self.segmentation, progress=progress, discardEdits=discardEdits)

        self.askingBeforeLoss(run, "This will replace your corrections of the skull. Those of the brain stay.")

    def edit(self) -> None:
        # The map would not follow the brush, so the live segment is drawn instead.
        display.showThickness(self.segmentation, False)
        views.openSegmentEditor(self.segmentation)

    def export(self) -> None:
        self.writeFolder(
            "Choose a folder for the result",
            lambda folder, overwrite: self.logic.export(self.segmentation, folder, overwrite=overwrite),
        )

    def showThickness(self, shown: bool) -> None:
        if self.result:
            display.showThickness(self.segmentation, shown)

    def jumpToSlice(self, item: Any) -> None:
        if self.result:
            views.jumpTo(self.segmentation, self.result.slices_to_check[self.ui.checkList.row(item)].ras_mm)

    def refresh(self) -> None:
        ui, self.result, lines = self.ui, None, []
        try:
            if results.isResult(self.segmentation):
                self.result = results.current(self.segmentation)
        except InputError as error:
            lines = [str(error)]
        result = self.result
        ui.resultGroup.visible = result is not None
        ui.checkList.clear()
        if result:
            lines = list(result.warnings)
            ui.figuresLabel.text = "\n".join(figure_lines(result))
            ui.notesLabel.text = "\n".join(result.notes)
            ui.checkList.addItems(
                [f"Check slice {entry.axis} = {entry.index}: {entry.reason}" for entry in result.slices_to_check]
            )
            ui.checkList.visible = bool(result.slices_to_check)
            self._redraw(result)
        ui.warningsLabel.text = "\n".join("⚠ " + line for line in lines)
        ui.warningsLabel.visible = bool(lines)

    def _redraw(self, result: Result) -> None:
        if not display.surfacesAreCurrent(self.segmentation, result):
            display.updateSurfaces(self.segmentation, result)
        if landmarks.of(self.segmentation) is None:
            landmarks.show(self.segmentation, result)
        display.showThickness(self.segmentation, self.ui.thicknessCheckBox.checked)
