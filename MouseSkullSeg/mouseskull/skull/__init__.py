"""Finding and measuring bone."""
