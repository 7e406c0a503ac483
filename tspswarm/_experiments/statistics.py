"""Summaries and tests. Lower values are better throughout."""

import itertools
import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

ALPHA = 0.05


def summarise(values: Sequence[float]) -> dict[str, float]:
    """The standard deviation is the sample's, and NaN for one run."""
    array = np.array(values, float)
    # Scaled by a power of two, so that squares of values such as 1e-300 do not vanish.
    exponent = math.frexp(np.abs(array).max())[1] if np.isfinite(array).all() else 0
    scaled = np.ldexp(array, -exponent)
    with np.errstate(invalid="ignore"):
        same = len(set(values)) == 1
        mean = float(array[0]) if same else math.ldexp(scaled.mean(), exponent)
        std = math.nan if len(values) < 2 else 0.0 if same else float(np.ldexp(scaled.std(ddof=1), exponent))
        median = float(np.median(array))
    return {"best": min(values), "worst": max(values), "mean": mean, "median": median, "std": std}


def rank_sum(a: Sequence[float], b: Sequence[float]) -> tuple[float, float]:
    """The two-sided p of Mann and Whitney's test, and Vargha and Delaney's A: the chance that a beats b."""
    from scipy.stats import mannwhitneyu

    if len({*a, *b}) == 1:
        return 1.0, 0.5
    result = mannwhitneyu(np.array(a, float), np.array(b, float))
    return float(result.pvalue), 1 - float(result.statistic) / (len(a) * len(b))


def holm(p_values: Sequence[float]) -> list[float]:
    order = np.argsort(p_values, kind="stable")
    adjusted = np.empty(len(order))
    adjusted[order] = np.maximum.accumulate(np.array(p_values)[order] * np.arange(len(order), 0, -1))
    return list(np.minimum(adjusted, 1.0).tolist())


def pairwise_tests(samples: Mapping[str, Sequence[float]]) -> list[dict[str, Any]]:
    """Every pair on one problem. Holm's correction treats them as one family."""
    pairs = list(itertools.combinations(samples, 2))
    results = [rank_sum(samples[a], samples[b]) for a, b in pairs]
    tests = []
    for (a, b), (p, effect), corrected in zip(pairs, results, holm([p for p, _ in results]), strict=True):
        winner = None if corrected >= ALPHA else a if effect > 0.5 else b
        tests.append({"a": a, "b": b, "p_value": p, "p_holm": corrected, "effect": effect, "winner": winner})
    return tests


def mean_ranks(means: Sequence[Sequence[float]]) -> tuple[list[float], float | None]:
    """From one row a problem: each column's mean rank, and Friedman's p where the test applies."""
    from scipy.stats import friedmanchisquare, rankdata

    ranks = rankdata(np.nan_to_num(np.array(means), nan=np.inf, posinf=np.inf), axis=1)
    p = None
    if len(ranks) >= 2 and ranks.shape[1] >= 3:
        p = 1.0 if np.ptp(ranks) == 0 else float(friedmanchisquare(*ranks.T).pvalue)
    return ranks.mean(axis=0).tolist(), p
