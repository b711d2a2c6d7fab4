"""Scores against a reference, and the search for better settings."""
