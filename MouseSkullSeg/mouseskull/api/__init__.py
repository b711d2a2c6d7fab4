"""The public functions that take paths as well as objects. They open those, and call the stages below."""
