import numpy as np
import pandas as pd
import pytest

from replication.errors import InputError
from replication.models.schedule import Rolling, Schedule, by_fit

DAYS = pd.Series(np.arange(8.0), pd.date_range("2020-01-01", periods=8))
BLANK = [np.nan] * 3


@pytest.fixture
def rolled():
    """Three fits, on days 0 to 2, 2 to 4 and 4 to 6. A forecast's digits say which fit and day made it."""
    paths = pd.DataFrame(np.add.outer([*BLANK, 220, 230, 440, 450, 660], [1, 2]), DAYS.index, [1, 2])
    fits = pd.DataFrame({"first": [0, 2, 4]}), pd.Series([True, False, True], dtype="boolean"), DAYS[:3]
    schedule = Schedule(3, refit=2)
    return Rolling(paths, *(by_fit(each, DAYS.index, schedule) for each in fits), schedule)


def test_estimates_are_held_between_refits_while_each_day_has_its_own_forecast(rolled):
    assert rolled.paths.index.equals(DAYS.index)
    np.testing.assert_array_equal(rolled.forecast(), [*BLANK, 221, 231, 441, 451, 661])
    np.testing.assert_array_equal(rolled.params["first"], [*BLANK, 0, 0, 2, 2, 4])
    np.testing.assert_array_equal(rolled.objective, [*BLANK, 0, 0, 1, 1, 2])
    assert rolled.converged.tolist() == [pd.NA] * 3 + [True, True, False, False, True]


def test_a_forecast_is_dated_by_its_target_and_a_total_by_its_first_day(rolled):
    np.testing.assert_array_equal(rolled.forecast(2), [*BLANK, np.nan, 222, 232, 442, 452])
    np.testing.assert_array_equal(rolled.total(2), [*BLANK, 443, 463, 883, 903, 1323])
    with pytest.raises(InputError, match="reach 2 days ahead, not 3"):
        rolled.total(3)
