"""Run each command once on the released examples, and list what it writes."""

import csv
import json

from .interface import keys

AIM = ("--target", 1.5, 0, 1.2, "--transducer", "transducer.toml", "--steer", 1, "--best-tilt", 5)
CASES = ("result", "corrected", "batch/second")
COMMANDS = {
    "segment": ("segment", "study/first.nii.gz", "--settings", "settings.toml", "--surfaces"),
    "plan": ("plan", "result", *AIM, "--tissues", "tissues", "--settings", "plan_settings.toml"),
    "medium": ("medium", "result"),
    "tissues": ("tissues", "result"),
    "register": ("register", "result", "--template", "batch/second", "--labels", "batch/second/labels.nii.gz"),
    "evaluate": ("evaluate", "corrected", "result"),
    "tune": ("tune", "result", "--largest", 2),
    "train": ("train", *CASES, "--steps", 1),
    "batch": ("batch", "study", "--settings", "settings.toml", "--workers", 1),
}


def written(folder):
    """Each file's name, with the keys of a JSON file and the columns of a table."""
    found = {}
    for path in sorted(folder.iterdir()):
        found[path.name] = []
        if path.suffix == ".json":
            found[path.name] = sorted(keys(json.loads(path.read_text(encoding="utf-8"))))
        if path.suffix == ".csv":
            found[path.name] = next(csv.reader(path.read_text(encoding="utf-8-sig").splitlines()))
    return found
