"""The brain from corrected results (Carass et al. 2007), for either method."""
