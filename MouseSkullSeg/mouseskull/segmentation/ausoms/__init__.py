"""The published method (Springer 2021; Hopp et al.)."""
