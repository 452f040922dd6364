import numpy as np
import pytest
from scipy import optimize, stats

from replication.evaluation.losses import caporin_1, caporin_2, caporin_3, firm_loss, joint_loss
from replication.evaluation.risk import standard_tail


@pytest.mark.parametrize(
    ("loss", "expected"),
    [
        (firm_loss, [9, 2, 2, np.nan]),
        (caporin_1, [1.5, 0, 0.5, np.nan]),
        (caporin_2, [4.5, 0, 0.5, np.nan]),
        (caporin_3, [3, 0, 3, np.nan]),
    ],
)
def test_an_exceedance_a_tie_a_gain_and_a_gap(loss, expected):
    np.testing.assert_allclose(loss(np.array([-5, -2, 1, np.nan]), -2.0), expected)


def test_the_true_tail_minimises_the_joint_loss():
    returns = stats.norm.ppf((np.arange(20_000) + 0.5) / 20_000)
    best = optimize.minimize(lambda x: joint_loss(returns, *x, 0.05).mean(), [-1, -3], method="Nelder-Mead")
    np.testing.assert_allclose(best.x, standard_tail(0.05), atol=0.003)
