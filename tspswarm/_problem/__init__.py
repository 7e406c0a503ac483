"""Cities and the distances between them."""
