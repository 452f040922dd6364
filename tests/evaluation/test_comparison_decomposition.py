import numpy as np
import pytest

from replication.errors import InputError
from replication.evaluation.comparison import rossi_sekhposyan

DAYS = 600


def rejection_rates(samples, *, slope=0.0, shift=0.0, step=0.0, inside_mean=1.0):
    random = np.random.default_rng(0)
    rejections = []
    for _ in range(samples):
        inside = inside_mean + random.standard_normal(DAYS)
        # With a variance of one, this has mean `shift` and is uncorrelated with `inside` about the origin.
        rest = shift * (1 - inside_mean * (inside - inside_mean)) + random.standard_normal(DAYS)
        outside = slope * inside + rest + step * np.sign(np.arange(DAYS) - DAYS / 2)
        parts = rossi_sekhposyan(outside, inside, seed=0)
        rejections.append([part.pvalue < 0.05 for part in vars(parts).values()])
    return np.mean(rejections, axis=0)


def test_size():
    assert rejection_rates(800) == pytest.approx([0.05] * 3, abs=0.03)


@pytest.mark.parametrize(("part", "effect"), [(0, {"step": 0.25}), (1, {"slope": 0.2}), (2, {"shift": 0.2})])
def test_each_test_finds_its_own_effect_and_no_other(part, effect):
    rates = rejection_rates(150, **effect)
    assert rates[part] > 0.9
    assert np.delete(rates, part).max() < 0.12


def test_components_add_up_and_tests_ignore_the_scale():
    inside, outside = np.random.default_rng(1).standard_normal((2, 200)) + 0.4
    parts = rossi_sekhposyan(outside, inside, seed=0)
    assert parts.predictive_content.size + parts.over_fitting.size == pytest.approx(outside.mean())
    moving = np.convolve(outside, np.full(50, 1 / 50), "valid")
    assert parts.time_variation.size == pytest.approx(np.abs(moving - outside.mean()).max())
    small = rossi_sekhposyan(outside * 1e-9, inside * 1e-9, seed=0)
    assert [p.statistic for p in vars(small).values()] == pytest.approx(
        [p.statistic for p in vars(parts).values()]
    )


def test_identical_models_and_bad_input():
    parts = rossi_sekhposyan(np.zeros(50), np.zeros(50), seed=0)
    assert [part.pvalue for part in vars(parts).values()] == [1, 1, 1]
    with pytest.raises(InputError, match="20 days"):
        rossi_sekhposyan(np.ones(5), np.ones(5), seed=0)
    with pytest.raises(InputError, match="share"):
        rossi_sekhposyan(np.ones(50), np.ones(50), seed=0, share=1)
