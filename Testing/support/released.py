"""The examples that release 1.0.0 stored; see Testing/released/README.md."""

import json
from pathlib import Path

RELEASED = Path(__file__).parents[1] / "released" / "1.0.0"
COMMIT = "20a2ba7"
INTERFACE = json.loads((RELEASED / "interface.json").read_text(encoding="utf-8"))
AS_READ = json.loads((RELEASED / "as_read.json").read_text(encoding="utf-8"))
