"""How many threads one process may use."""

import os

MOST_THREADS = 4


def thread_count() -> int:
    """Workers that share the cores set MOUSESKULL_THREADS."""
    return int(os.environ.get("MOUSESKULL_THREADS", 0)) or min(os.cpu_count() or 1, MOST_THREADS)
