"""The two chains of stages from a scan to its brain and skull."""
