"""Whole studies: find every scan, segment them in parallel, and sum them up."""
