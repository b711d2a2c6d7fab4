"""Training of the shipped networks. Needs the `train` extra."""
