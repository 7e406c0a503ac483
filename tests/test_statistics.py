import math
import statistics as plain

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tspswarm._experiments import statistics

samples = st.lists(st.integers(-9, 9), min_size=2, max_size=12)


@given(samples, st.sampled_from([1e-300, 1.0, 1e300]))
def test_summaries_hold_at_any_scale(values, scale):
    summary = statistics.summarise([value * scale for value in values])
    assert summary["std"] / scale == pytest.approx(plain.stdev(values))
    assert summary["mean"] / scale == pytest.approx(plain.mean(values), abs=1e-12)


@given(samples, samples)
def test_the_effect_counts_pairs_and_p_is_never_nan(a, b):
    p, effect = statistics.rank_sum(a, b)
    assert effect == pytest.approx(plain.mean((x < y) + (x == y) / 2 for x in a for y in b))
    assert 0 < p <= 1


def test_published_p_values():
    assert statistics.rank_sum(range(25), range(30, 55))[0] == pytest.approx(1.41e-9, rel=0.01)  # The MSCA paper.
    assert statistics.rank_sum([0.0] * 5, [0.0] * 5) == (1, 0.5)
    assert statistics.rank_sum([math.inf] * 9, range(9))[1] == 0


def test_holm():
    assert statistics.holm([0.01, 0.04, 0.03, 0.005]) == pytest.approx([0.03, 0.06, 0.06, 0.02])


def test_friedman():
    ranks, p = statistics.mean_ranks([[1, 5, 9]] * 4)
    assert (ranks, p) == ([1, 2, 3], pytest.approx(math.exp(-4)))
    assert statistics.mean_ranks([[0, 0, 0]] * 4) == ([2, 2, 2], 1)
