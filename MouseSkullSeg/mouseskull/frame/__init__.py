"""The true size and the anatomical axes of a scan."""
