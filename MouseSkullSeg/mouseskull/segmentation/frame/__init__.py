"""Find a scan's true size and axes."""
