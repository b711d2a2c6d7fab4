"""Synthetic mouse heads and their MR images, with exact truth: the phantom and the training data."""
