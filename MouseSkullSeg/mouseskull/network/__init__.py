"""Running the segmentation network."""
