"""Divide the brain into fluid, grey and white matter."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from ..core.settings import TISSUE_METHODS
from .common import add_output, say, shown_progress


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("result", type=Path, help="a folder that `mouseskull segment` wrote")
    add_output(parser)
    parser.add_argument("--method", choices=TISSUE_METHODS, default=TISSUE_METHODS[0], help="network is the default")
    parser.add_argument("--model", default="", metavar="FILE.onnx", help="weights from `mouseskull train --tissues`")


def run(options: Namespace) -> None:
    from ..store.folder import check_folder
    from ..store.results import read_result_with_image
    from ..store.tissue_files import TISSUE_FILES, write_tissues
    from ..tissue.tissues import find_tissues

    check_folder(options.output, TISSUE_FILES, options.overwrite)
    result = read_result_with_image(options.result)
    with shown_progress(options) as progress:
        tissues = find_tissues(result, options.method, model=options.model, progress=progress)
        write_tissues(tissues, options.output, overwrite=options.overwrite)
    volumes = [f"{name.capitalize()}: {volume:.1f} mm³" for name, volume in tissues.volumes_mm3.items()]
    say([*volumes, f"Look at {options.output / 'tissues.png'}"], tissues.warnings)
