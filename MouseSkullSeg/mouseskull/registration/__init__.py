"""Aligning one head with another."""
