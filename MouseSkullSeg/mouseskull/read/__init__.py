"""Scanners' files, volume files and settings files, as objects."""
