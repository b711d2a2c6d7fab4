"""The pressure behind the skull. Lengths are in millimetres, frequencies in MHz, and time runs as exp(-iωt)."""
