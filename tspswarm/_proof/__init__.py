"""Proofs of optimality by branch and cut (Padberg and Rinaldi 1991; Applegate, Bixby, Chvátal and Cook 2006).

A proof rests on `graph`, `edges`, `combs`, `pricing`, `incumbent`, `cutting` and `search`. The LP solver, the
separation, the rounding and the choice of branches only make suggestions: a fault there costs time, not truth.
"""
