"""Tell the caller how far the work has come, and time each stage."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

Progress = Callable[[float, str], None]
"""Called with the share done (0 to 1) and what is happening. It may raise `Cancelled`."""
Tick = Callable[[float], None]
"""Called within a stage, with the share of that stage that is done."""


def no_tick(share: float) -> None:
    """For callers that do not follow progress."""


class Stages:
    def __init__(self, progress: Progress | None = None) -> None:
        self.seconds: dict[str, float] = {}
        self._progress = progress or (lambda share, text: None)
        self._done = 0.0

    @contextmanager
    def __call__(self, name: str, until: float) -> Iterator[Tick]:
        """Run a stage, at whose end `until` of the whole work is done."""
        begun, start = self._done, time.perf_counter()

        def tick(share: float) -> None:
            # A stage may go over its ground twice, but a bar must not run backwards.
            self._done = max(self._done, begun + (until - begun) * min(share, 1.0))
            self._progress(self._done, name)

        tick(0)
        yield tick
        self.seconds[name] = self.seconds.get(name, 0.0) + time.perf_counter() - start
        tick(1)
