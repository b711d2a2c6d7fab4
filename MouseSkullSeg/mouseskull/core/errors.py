"""The two ways in which work stops without it being our fault."""


class InputError(ValueError):
    """Input or options that cannot be used. The message is one sentence with the cause and the remedy."""


class Cancelled(Exception):
    """Raise this from a progress callback to stop the work."""


def missing_extra(task: str, extra: str) -> InputError:
    return InputError(f'{task} needs the `{extra}` extra; run `pip install ".[{extra}]"` in the MouseSkullSeg folder.')


class LaterFormat(InputError):
    """A file from a later release, which must be neither read nor taken for damaged."""
