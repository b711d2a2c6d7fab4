"""Targets by region or by stereotaxic coordinates, in one animal or in a whole batch."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from mouseskull import Target, plan_cohort
from mouseskull.core.options import Options, option
from mouseskull.head.model import REGION_NAMES
from mouseskull.store.plans import BENCH

from .. import packages
from .OptionsForm import OptionsForm
from .Panel import Panel

REGION, COVER, COORDINATES = "A region", "Spots that cover a region", "Stereotaxic coordinates"
NO_SIDE = "midline or whole"
PLACE: dict[str, Any] = {"unit": "mm", "range": (-15.0, 15.0)}


@dataclass(frozen=True, kw_only=True)
class AimOptions(Options):
    by: str = option(REGION, "Aim at", "Or click Place target.", choices=(REGION, COVER, COORDINATES))
    region: str = option(
        REGION_NAMES[0], "Region", f"A segment of yours, a registered region, or one of: {', '.join(REGION_NAMES)}."
    )
    side: str = option(NO_SIDE, "Side", "The animal's own.", choices=(NO_SIDE, "left", "right"))
    ap: float = option(0.0, "AP", "From bregma towards the nose.", **PLACE)
    ml: float = option(0.0, "ML", "From bregma towards the animal's right.", **PLACE)
    dv: float = option(2.0, "DV", "Below bregma.", **PLACE)

    def target(self) -> Target:
        if self.by == COORDINATES:
            return Target(stereotaxic=(self.ap, self.ml, self.dv))
        return Target(
            region=self.region.strip(), side="" if self.side == NO_SIDE else self.side, cover=self.by == COVER
        )


class AimPanel(Panel):
    def __init__(self, widget: Any) -> None:
        super().__init__(widget)
        self.form = OptionsForm(self.ui.aimForm, AimOptions, self.logic.getParameterNode)
        self.onClick(self.ui.addTargetButton, self.add)
        self.onClick(self.ui.cohortButton, self.planCohort)

    def showParameters(self) -> None:
        self.form.show()
        byCoordinates = self.form.controls["by"].currentText == COORDINATES
        for name, control in self.form.controls.items():
            control.enabled = name == "by" or (name in ("ap", "ml", "dv")) == byCoordinates

    def add(self) -> None:
        plan = self.widget.plan
        points = self.logic.addTargets(
            self.segmentation, [self.form.values().target()], plan.transducer(), plan.targets
        )
        self.ui.targetSelector.setCurrentNode(points)

    def planCohort(self) -> None:
        target, transducer, settings = (
            self.form.values().target(),
            self.widget.plan.transducer(),
            self.logic.planSettings(),
        )
        packages.ensure(packages.WRITING)
        batch = self.chooseFolder("Choose the batch's folder")

        def write(folder: Path, overwrite: bool) -> None:
            self.ui.cohortLabel.text = f"Not finished; {folder / BENCH} says which animals were planned."
            with self.progress() as progress:
                rows = plan_cohort(
                    batch, [target], transducer, folder, settings, overwrite=overwrite, progress=progress
                )
            failed = [f"⚠ {row['animal']}: {row['warnings']}" for row in rows if row["status"] == "failed"]
            warned = sum(row["status"] == "warnings" for row in rows)
            tally = f"Planned: {len(rows) - len(failed)}; with warnings: {warned}. See {folder / BENCH}."
            self.ui.cohortLabel.text = "\n".join([tally, *failed])

        self.writeFolder("Choose a folder for the plans", write)
