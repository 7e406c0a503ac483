"""Random keys to tours and back: the only bridge between the swarm and the tour engine."""
