"""Nodes to arrays and back. Nothing here knows of Qt."""
