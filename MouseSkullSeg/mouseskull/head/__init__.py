"""A segmented head, and what is measured on it."""
