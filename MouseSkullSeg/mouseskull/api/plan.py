"""Plan a stored result, with the tissues and regions that are stored beside it."""

from collections.abc import Sequence
from pathlib import Path

from ..core.progress import Progress
from ..store.region_files import stored_regions
from ..store.results import read_result
from ..store.tissue_files import stored_tissues
from ..ultrasound.cautions import about_tissues
from ..ultrasound.settings import PlanSettings
from ..ultrasound.target import Target
from ..ultrasound.transducer import Transducer
from ..ultrasound.treatment import Treatment, plan_targets


def plan_folder(
    folder: Path,
    targets: Sequence[Target],
    transducer: Transducer,
    settings: PlanSettings,
    progress: Progress | None,
    tissue_folder: Path | None = None,
    region_folder: Path | None = None,
) -> Treatment:
    result = read_result(folder)
    tissues, tissue_warnings = stored_tissues(result, folder, tissue_folder)
    regions, region_warnings = stored_regions(result, folder, region_folder)
    done = plan_targets(result, targets, transducer, settings, tissues=tissues, regions=regions, progress=progress)
    for plan in done.plans:
        warnings = plan.answers["warnings"]
        warnings += [text for text in (*about_tissues(tissue_warnings), *region_warnings) if text not in warnings]
    return done
