"""Swarm optimizers over a box. They know nothing of tours."""
