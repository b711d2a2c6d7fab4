"""From a scan to its brain and skull. `pipeline.py` is the chain, and each method has a folder."""
