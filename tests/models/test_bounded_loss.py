import numpy as np
import pytest
from scipy import stats

from replication.errors import InputError
from replication.models.garch.bounded_loss import filter_bound, loss_bound, mad_constant

GRID = (np.arange(200_000) + 0.5) / 200_000


def test_normal_residuals_give_the_textbook_constants():
    normal = stats.norm.ppf(GRID)
    assert filter_bound(normal**2, 0.975) == pytest.approx(5.024, abs=2e-3)
    assert mad_constant(normal) == pytest.approx(1.4826, abs=2e-4)


def test_laplace_residuals_have_a_larger_mad_constant():
    assert mad_constant(7 * stats.laplace.ppf(GRID) + 1) == pytest.approx(np.sqrt(2) / np.log(2), rel=1e-3)


def test_loss_bound_is_minus_the_log_density_of_a_log_chi_square():
    assert loss_bound(5.0) == pytest.approx(-np.log(5.0 * stats.chi2.pdf(5.0, 1)))


@pytest.mark.parametrize(
    "call",
    [
        lambda: filter_bound(np.ones(9), 97.5),
        lambda: filter_bound(np.full(9, np.nan), 0.9),
        lambda: loss_bound(0),
        lambda: mad_constant(np.r_[np.zeros(9), 1]),
    ],
)
def test_bad_input(call):
    with pytest.raises(InputError):
        call()
