"""What every folder builds on: scans, frames, settings, errors, array helpers and running networks."""
