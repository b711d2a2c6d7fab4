"""The glue between the `mouseskull` library and Slicer's scene and widgets."""
