"""Figures from results. The plot functions only draw; `figures` and `animation` write files."""
