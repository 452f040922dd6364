import numpy as np
import pandas as pd
import pytest
from arch.univariate.backtest import traffic_light

from replication.evaluation.backtest import basel, zone


def test_zones_are_those_of_the_250_days_before():
    returns = pd.Series(0.0, index=range(330))
    returns.iloc[251::6] = -2
    table = basel(returns, -1.0)
    assert set(table["exceedances"]) >= set(range(12))
    for day, row in table.iterrows():
        light = traffic_light(returns.iloc[:day], np.ones(day))
        assert (row["zone"], row["exceedances"]) == (light.zone, light.exceptions)
    by_count = table.groupby("exceedances")["charge"].first()
    assert by_count.loc[4:11].tolist() == pytest.approx([3, 3.4, 3.5, 3.65, 3.75, 3.85, 4, 4])


def test_the_charge_is_the_larger_of_the_last_and_the_scaled_mean():
    quantile = pd.Series(-1.0, index=range(400))
    quantile[300] = -61
    charge = basel(0 * quantile, quantile)["charge"]
    assert charge[[300, 301, 302, 360, 361]].tolist() == pytest.approx([3, 61, 6, 6, 3])


def test_less_than_a_year_gives_no_rows():
    assert basel(np.zeros(250), -1.0).empty


@pytest.mark.parametrize(("days", "p"), [(250, 0.01), (100, 0.025), (10, 0.001)])
def test_the_zone_of_any_span_is_arch_s(days, p):
    for count in range(min(days, 14)):
        returns = pd.Series(-2.0 * (np.arange(days) < count))
        assert zone(count, days, p) == traffic_light(returns, 0 * returns + 1, p, days).zone
