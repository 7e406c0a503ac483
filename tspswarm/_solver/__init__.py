"""Wires optimizers, keys and the tour engine into `solve` and `minimize`."""
