"""Register the masked brain to a template or an earlier scan, and carry its labels back."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from ..core.settings import TRANSFORMS
from .common import add_output, say, shown_progress


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("result", type=Path, help="a folder that `mouseskull segment` wrote")
    parser.add_argument("--template", type=Path, help="a stripped brain, a scan of a head, or a result folder")
    parser.add_argument("--labels", type=Path, metavar="FILE", help="regions on the template's grid, or by themselves")
    parser.add_argument(
        "--names", type=Path, metavar="TABLE", help="the labels' names, so that `plan --region` knows them"
    )
    parser.add_argument(
        "--transform", choices=TRANSFORMS, default="affine", help="rigid suits the same animal; affine is the default"
    )
    parser.add_argument("--unmasked", action="store_true", help="compare the whole images, to see what masking gains")
    add_output(parser)


def run(options: Namespace) -> None:
    from ..api.register import register
    from ..report.summary import registration_lines
    from ..store.folder import check_folder, check_inputs
    from ..store.registrations import REGISTRATION_FILES, write_registration
    from ..store.results import read_result_with_image

    check_inputs(options.output, REGISTRATION_FILES, options.template, options.labels, options.names)
    check_folder(options.output, REGISTRATION_FILES, options.overwrite)
    result = read_result_with_image(options.result)
    with shown_progress(options) as progress:
        done = register(
            result,
            options.template,
            options.transform,
            labels=options.labels,
            names=options.names,
            mask=not options.unmasked,
            progress=progress,
        )
        write_registration(done, options.output, overwrite=options.overwrite)
    say([*registration_lines(done.figures), f"Wrote {options.output / 'transform.h5'}"], done.warnings)
