"""The folders that we write, and read back."""
