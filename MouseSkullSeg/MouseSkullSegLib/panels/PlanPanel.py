"""The section that plans sonications."""

from typing import Any

import qt
import slicer

from mouseskull import InputError
from mouseskull.store.media import write_medium
from mouseskull.store.plans import write_treatment
from mouseskull.ultrasound.settings import PlanSettings
from mouseskull.ultrasound.transducer import BUILT_IN, Transducer, read_transducer
from mouseskull.ultrasound.treatment import Treatment

from ..scene import animal, display, nodes, planning, roles
from . import views
from .OptionsForm import OptionsForm
from .Panel import Panel

TRANSDUCER = "Transducer"


class PlanPanel(Panel):
    def __init__(self, widget: Any) -> None:
        super().__init__(widget)
        ui = self.ui
        self.form = OptionsForm(ui.planForm, PlanSettings, self.logic.getParameterNode, ui.planAdvancedForm, "Pressure")
        self.bindSelector(ui.targetSelector, "Targets")
        ui.transducerComboBox.addItems(list(BUILT_IN))
        ui.transducerComboBox.connect(
            "activated(int)", lambda index: self.useTransducer(ui.transducerComboBox.currentText)
        )
        ui.planTable.connect("cellClicked(int,int)", lambda row, column: self.showPressure(column))
        ui.entryMapCheckBox.connect("clicked()", widget.refresh)
        for button, action in (
            (ui.placeButton, self.place),
            (ui.transducerFileButton, self.chooseTransducer),
            (ui.simulateButton, self.simulate),
            (ui.savePlanButton, self.save),
            (ui.mediumButton, self.exportMedium),
            (ui.planDefaultsButton, self.form.reset),
        ):
            self.onClick(button, action)

    @property
    def targets(self) -> Any:
        return self.ui.targetSelector.currentNode()

    def transducerName(self) -> str:
        return str(self.logic.getParameterNode().GetParameter(TRANSDUCER) or next(iter(BUILT_IN)))

    def transducer(self) -> Transducer:
        return read_transducer(self.transducerName())

    def useTransducer(self, name: str) -> None:
        self.logic.getParameterNode().SetParameter(TRANSDUCER, name)

    def chooseTransducer(self) -> None:
        path = self.chooseFile("Choose a transducer file", "Transducer (*.toml)")
        read_transducer(path)
        self.useTransducer(str(path))

    def showParameters(self) -> None:
        self.form.show()
        box, name = self.ui.transducerComboBox, self.transducerName()
        if box.findText(name) < 0:
            box.addItems([name])
        box.currentIndex = box.findText(name)

    def place(self) -> None:
        if self.targets is None:
            self.ui.targetSelector.setCurrentNode(nodes.addNode("vtkMRMLMarkupsFiducialNode", "Target"))
        self.targets.CreateDefaultDisplayNodes()
        slicer.modules.markups.logic().SetActiveList(self.targets)
        slicer.modules.markups.logic().StartPlaceMode(False)

    def simulate(self) -> Treatment:
        with self.progress() as progress:
            done = planning.simulate(self.segmentation, self.targets, self.transducer(), self.form.values(), progress)
        self.showPressure(0)
        if done.coverage:
            slicer.util.setSliceViewerLayers(foreground=planning.pressureVolumes(self.segmentation)[-1])
        return done

    def showPressure(self, column: int) -> None:
        volumes = planning.pressureVolumes(self.segmentation)
        if column < len(volumes):
            slicer.util.setSliceViewerLayers(foreground=volumes[column], foregroundOpacity=0.6)
        targets = nodes.placedPoints(self.targets, self.segmentation)
        if column < len(targets):
            views.jumpTo(self.segmentation, tuple(targets[column][1]))

    def save(self) -> None:
        """Simulates afresh, so that what is saved cannot be stale."""
        done, name = self.simulate(), animal.nameOf(animal.volumeOf(self.segmentation))
        self.writeFolder(
            "Choose a folder for the plan",
            lambda folder, overwrite: write_treatment(done, folder, overwrite=overwrite, animal=name),
        )

    def exportMedium(self) -> None:
        result, settings, transducer = self.logic.result(self.segmentation), self.form.values(), self.transducer()
        self.writeFolder(
            "Choose a folder for the medium",
            lambda folder, overwrite: write_medium(
                result, folder, settings, transducer=transducer, overwrite=overwrite
            ),
        )

    def refresh(self) -> None:
        ui, result, lines = self.ui, self.widget.segment.result, []
        table = self.segmentation.GetNodeReference(roles.TABLE) if self.segmentation else None
        stale = table is not None
        try:
            transducer, settings = self.transducer(), self.form.values()
            ui.transducerLabel.text = (
                f"{transducer.name}: {transducer.frequency_mhz:g} MHz, {transducer.aperture_mm:g} mm wide,"
                f" radius {transducer.radius_mm:g} mm"
            )
            if result:
                stale = planning.isStale(result, self.segmentation, self.targets, transducer, settings)
                self._showEntryMap(transducer, settings)
        except InputError as error:
            lines.append(str(error))
        if table:
            planning.markStale(self.segmentation, stale)
            lines += [*planning.notes(table), *self._fill(table)]
        if stale:
            lines.insert(0, "Stale: the segmentation, a target or a setting has changed; click Simulate again.")
        ui.coverageLabel.text = planning.coverage(table) if table and not stale else ""
        ui.planTable.visible = table is not None
        ui.planTable.enabled = not stale
        ui.planWarningsLabel.text = "\n".join("⚠ " + line for line in lines)
        ui.planWarningsLabel.visible = bool(lines)

    def _showEntryMap(self, transducer: Transducer, settings: PlanSettings) -> None:
        shown = self.ui.entryMapCheckBox.checked
        if shown:
            planning.showEntryMap(self.segmentation, transducer, settings)
        display.setModelVisible(self.segmentation.GetNodeReference(roles.ENTRY_MAP), shown)
        if shown:
            display.setModelVisible(self.segmentation.GetNodeReference(roles.THICKNESS_MODEL), False)

    def _fill(self, table: Any) -> list[str]:
        """Copy the table node into the panel, and give its last row, the warnings."""
        view, rows, columns = (
            self.ui.planTable,
            max(table.GetNumberOfRows() - 1, 0),
            range(1, table.GetNumberOfColumns()),
        )
        view.rowCount, view.columnCount = rows, len(columns)
        view.setVerticalHeaderLabels([table.GetCellText(row, 0) for row in range(rows)])
        view.setHorizontalHeaderLabels([table.GetColumnName(column) for column in columns])
        for row in range(rows):
            for column in columns:
                view.setItem(row, column - 1, qt.QTableWidgetItem(table.GetCellText(row, column)))
        view.resizeColumnsToContents()
        return [
            f"{table.GetColumnName(column)}: {text}" for column in columns if (text := table.GetCellText(rows, column))
        ]
