"""Work for other processes, which must be able to import it."""

import os


def work_or_die(name):
    if name == "die":
        os._exit(1)
    return {"status": "ok"}
