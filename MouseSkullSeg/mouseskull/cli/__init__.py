"""The `mouseskull` command. Each module adds one sub-command, and imports its work only when run."""
