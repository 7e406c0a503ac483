"""Figures from results. None of these shows or saves anything."""
