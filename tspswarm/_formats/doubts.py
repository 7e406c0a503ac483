"""Warnings about input that is valid but probably not what its author meant."""

import warnings

import numpy as np

from tspswarm._problem import metrics
from tspswarm._problem.problem import Problem, distances_of


def warn_of_doubts(problem: Problem) -> None:
    if problem.metric != "matrix" and (doubt := _doubt(problem)) and problem.optimum is None:
        warnings.warn(f"{problem.name}: {doubt}", stacklevel=3)


def _doubt(problem: Problem) -> str | None:
    points, kind = problem.coordinates, distances_of(problem).kind
    assert points is not None
    if kind in (metrics.GEO, metrics.GEOM):
        if (np.abs(points).max(axis=0) > (90, 180)).any():
            return (
                f"{problem.metric} is declared, but the coordinates are not latitudes and longitudes. "
                "For planar data pass --metric EUC_2D or --metric euclidean."
            )
        if kind == metrics.GEO and (np.abs(points) % 1 > 0.605).any():
            return (
                "GEO reads 12.30 as 12 degrees 30 minutes, but some minutes here are past 60. "
                "For decimal degrees pass --metric great-circle; for planar data, --metric euclidean."
            )
    elif kind in (metrics.EUC, metrics.CEIL, metrics.ATT, metrics.MAN, metrics.MAX):
        sample = points[:: max(1, len(points) // (100 if len(points) < 50_000 else 10))]
        gaps = (np.square(points - city).sum(axis=1) for city in sample)
        closest = np.array([gap.min(where=gap > 0, initial=np.inf) for gap in gaps])
        if np.mean(closest < (2.5 if kind == metrics.ATT else 0.25)) > 1 / 3:
            return (
                f"{problem.metric} rounds to whole numbers, which erases the distances between these cities. "
                "Pass --metric euclidean, or scale the coordinates up."
            )
    return None
