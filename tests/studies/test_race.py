import numpy as np
import pandas as pd
import pytest

from replication import check_answer
from replication._legacy.race import rematch
from replication.classroom.answers.race import race_weights as weighted_har
from replication.data.catalogue import INDICES
from replication.data.source import Source
from replication.forecasting.days import Plan
from replication.studies.race import added, design, markets
from replication.studies.race.contest import ENTRANTS, able, start

SIMULATED = Source(simulated=True)


@pytest.fixture(scope="module")
def ether():
    return markets.coin(SIMULATED, "ETH")


@pytest.mark.parametrize("horizon", [1, 7])
def test_no_entrant_and_no_rescaling_sees_the_days_it_forecasts(ether, horizon):
    days = ether.iloc[:520]
    changed = days.copy()
    changed.iloc[500:] *= 3
    before, after = (start(each, ENTRANTS, Plan(400, 250, horizon, 50)) for each in (days, changed))
    for step in (lambda race: race, lambda race: race.rescaled(), lambda race: race.on_one_scale()):
        one, other = (step(race).with_means().variances for race in (before, after))
        assert one.iloc[500].notna().all()
        pd.testing.assert_frame_equal(one.iloc[:501], other.iloc[:501], rtol=1e-6)
        assert not np.isclose(one.iloc[501:], other.iloc[501:]).all(axis=0).any()


def test_one_scale_takes_away_any_constant_error_of_level(ether):
    race = start(ether, ["EWMA"], Plan(700, 250))
    scaled = race.adding("tripled", 3 * race.variances["EWMA"]).on_one_scale().losses().mean()
    assert scaled["tripled"] == pytest.approx(scaled["EWMA"])


def test_a_market_runs_the_models_that_its_data_allows(ether):
    index = next(iter(markets.indices(SIMULATED).values()))
    assert able(ether) == able(markets.sp500(SIMULATED)) == list(added.MEANS["Mean of all"])
    assert set(ENTRANTS) - set(able(index)) == {*added.GROUPS["ranges"], "HAR-J", "HARQ"}
    assert tuple(markets.INDEX_NAMES) == INDICES


def test_the_return_across_a_hole_is_dropped():
    class Holed:
        def load(self, name):
            dates = pd.to_datetime(["2008-01-08", "2008-01-09", "2015-09-21", "2015-09-22"])
            return pd.DataFrame({"market": "sti", "return": [1, 2, -15, 3], "rv": 1.0}, dates)

    assert markets.indices(Holed())["Singapore STI"]["return"].tolist() == [1, 2, 3]


def test_a_rematch_scores_only_the_days_after_the_sample(ether):
    race = rematch(SIMULATED, "pan", "ETH", {"ETH": ether}, 400)
    assert list(race.variances) == [design.KERNEL_GARCH, "GARCH"]
    pd.testing.assert_series_equal(race.proxy, ether["return"]["2026-04-24":] ** 2, check_names=False)


def test_pans_settings_still_run_for_old_callers(ether):
    race = start(ether.iloc[:400], ["GARCH"], Plan(300, 250, refit=100)).with_pans_settings()
    assert list(race.variances) == [design.KERNEL_GARCH] and (race.variances.iloc[-1] > 0).all()


def test_the_weighted_coefficients_may_be_rounded_to_two_places(capsys):
    check_answer("race-weights", weighted_har().round(2))
    assert capsys.readouterr().out == "Correct.\n"
