"""Reading scans and reading and writing results."""
