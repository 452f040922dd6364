from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from statsmodels.regression.linear_model import OLS

from replication._legacy import intraday as legacy
from replication.audit.printed import printed_table
from replication.audit_runner.runner import run_audit
from replication.data import source as sources
from replication.data.reading import read_prices
from replication.data.source import Source
from replication.errors import InputError
from replication.studies import sarrafshirazi
from replication.studies.sarrafshirazi import causes, claims, extras, findings, sample, tables
from replication.studies.sarrafshirazi.design import IN_ADVANCE, RECONSTRUCTION, RIVALS
from replication.studies.sarrafshirazi.results import garch_total, rolled, training


@pytest.fixture(scope="module")
def short():
    return sarrafshirazi.run(Source(simulated=True))


def kaggle_file(path, closes):
    columns = dict.fromkeys(["Open", "High", "Low", "Close"], closes.round(2).to_numpy())
    seconds = closes.index.as_unit("s").asi8.astype(float)
    pd.DataFrame({"Timestamp": seconds, **columns, "Volume": 1.5}).to_csv(path, index=False)
    return path


def bitstamp_file(path, closes):
    """Simulated prices in the layout of GitHub ff137/bitstamp-btcusd-minute-data."""
    columns = dict.fromkeys(["open", "high", "low", "close"], closes.round(2).to_numpy())
    seconds = closes.index.as_unit("s").asi8
    pd.DataFrame({"timestamp": seconds, **columns, "volume": 1.5}).to_csv(path, index=False)
    return path


def test_the_short_form_fills_every_published_cell(short):
    numbers = short.ledger.query("table != 'claim'")
    assert len(numbers) == len(pd.read_csv(tables.PUBLISHED))
    assert numbers["replicated"].notna().all()
    assert set(short.ledger["data"]) == {"simulated"}
    assert (len(short.measures), len(short.train)) == (2769, 2215)


@pytest.mark.parametrize(("rule", "sees"), [("updated", True), *((rule, False) for rule in IN_ADVANCE)])
def test_only_the_updated_total_uses_the_period_itself(short, rule, sees):
    returns, first = short.measures["return"].copy(), len(short.train)
    returns.iloc[first + 3] = 0.5
    changed = rolled(returns, *short.candidates.index[0], "constant", short.garch.schedule, 7)
    before, after = (garch_total(each, 7, rule).iloc[first] for each in (short.garch, changed))
    assert after > 2 * before if sees else after == pytest.approx(before)


def test_the_printed_losses_pass_the_rules_for_rankings():
    def printed(number):
        table = printed_table(number, tables.PUBLISHED)
        rows = [(int(h), model) for h, model in (row[4:].split(" | ") for row in table.index)]
        return table.set_axis(pd.MultiIndex.from_tuples(rows))

    thesis = SimpleNamespace(design=RECONSTRUCTION, losses=printed("7"), robustness=printed("8"))
    decided = [*claims._ranking(thesis), *claims._robustness(thesis)]
    assert len(decided) == 8 and all(claim.holds for claim in decided)
    thesis.design = RECONSTRUCTION.changed(tie=0)
    assert [claim.key for claim in claims._ranking(thesis) if not claim.holds] == ["downside-week-month"]


def test_other_averages_keep_the_tables_shape(short):
    other = short.under(averages="5,22,66,132,264")
    assert list(other.fits[7, "HAR"].params.index) == ["const", "rv_5", "rv_22", "rv_66"]
    assert other.numbers["replicated"].notna().all()


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"averages": "7,30"}, "five rising"),
        ({"post_covid": "2016-01-01"}, "between start"),
        ({"post_covid": "2024-01-01"}, "at least 800 days"),
        ({"clock": "local"}, r"late \| utc"),
    ],
)
def test_a_design_that_cannot_run_is_refused(short, change, cause):
    with pytest.raises(InputError, match=cause):
        short.under(**change)


def test_an_experiment_rescales_only_its_days_and_leaves_the_run_alone(short):
    short = short.under(stand_in="binance")
    before = short.measures.copy()
    ratio = (before["rv"] / legacy.at_bitstamp_level(short).measures["rv"]).dropna()
    np.testing.assert_allclose(ratio["2018-01"], legacy.OVER_BITSTAMP["2018-01"])
    assert (ratio["2018-05":] == 1).all()
    pd.testing.assert_frame_equal(short.under(floor=1e-9).measures, before)


def test_the_late_clock_is_five_hours_in_winter_four_in_summer_and_right_after_the_repair():
    times = pd.date_range("2024-01-01", "2024-10-01", freq="h", tz="UTC")
    late = sample.on_late_clock(pd.DataFrame({"true": times}, times))
    hours = (late.index - pd.DatetimeIndex(late["true"])) / pd.Timedelta(hours=1)
    assert late.index.is_unique and late.index.is_monotonic_increasing
    assert list(dict.fromkeys(hours)) == [5, 4, 0]
    assert len(times) - len(late) == 5


def test_rescaling_meets_the_printed_mean_and_leaves_the_test_days(short):
    scaled = legacy.rescaled(short.measures)["Other training days"][1]
    assert training(scaled)["rv"].mean() == pytest.approx(0.00145)
    np.testing.assert_allclose(scaled["rs_plus"] + scaled["rs_minus"], scaled["rv"])
    pd.testing.assert_frame_equal(scaled.iloc[2215:], short.measures.iloc[2215:])


@pytest.mark.parametrize("number", "23457")
def test_the_diagnostics_count_differences_as_the_ledger_does(short, number):
    differing = short.ledger.query("table == @number and verdict == 'differs'")
    assert extras.distance(number, short.tables[number])["differing"] == len(differing)


def test_asymmetry_is_the_t_ratio_of_the_reparametrised_regression(short):
    fit = short.fits[7, "HAR-RS"]
    x = fit.regressors.assign(rs_plus=fit.regressors["rs_plus"] + fit.regressors["rs_minus"])
    direct = OLS(fit.residuals + fit.regressors @ fit.params, x)
    expected = direct.fit(cov_type="HAC", cov_kwds={"maxlags": fit.hac_lags}).tvalues["rs_minus"]
    assert extras.asymmetry(fit) == pytest.approx(expected)


@pytest.mark.slow
def test_a_users_two_files_are_joined_and_judged_on_their_own_prices_and_stamps(short, tmp_path):
    closes = short.stamped["close"].loc["2021-01-01":"2023-03-13"].iloc[::5]
    closes = (30_000 * closes / closes.iloc[0]).drop(closes.loc["2022-03-03":"2022-03-04"].index)
    files = [
        bitstamp_file(tmp_path / "btcusd_bitstamp_1min_latest.csv", closes.loc["2023-01-07":]),
        bitstamp_file(tmp_path / "btcusd_bitstamp_1min_2012-2025.csv.gz", closes.loc[:"2023-01-07"]),
    ]
    ledger = run_audit("sarrafshirazi", data=files)
    values = ledger.set_index(["table", "row", "column"])["replicated"].sort_index()
    rv = (np.log(closes.round(2)).diff() ** 2).resample("D").sum()
    assert set(ledger["data"]) == {"user"}
    assert values["text", "Days", "Value"] == len(rv)
    assert values["1", "Daily RV", "Max"] == pytest.approx(rv.iloc[: int(0.8 * len(rv))].max())
    assert set(ledger["cause"]) <= {"", "unknown"}


@pytest.mark.parametrize(
    ("step", "cause"),
    [
        ("min", "at least 800 days"),
        ("h", "five minutes"),
        ("D", "five minutes"),
    ],
)
def test_a_file_that_cannot_serve_is_refused(tmp_path, step, cause):
    times = pd.date_range("2021", periods=3000, freq=step)
    closes = pd.Series(30_000 + 20 * np.random.default_rng(0).normal(size=3000).cumsum(), times)
    with pytest.raises(InputError, match=cause):
        run_audit("sarrafshirazi", data=kaggle_file(tmp_path / "prices.csv", closes))


@pytest.mark.parametrize(
    ("skipped", "level", "cause"),
    [(0, 1, ""), (-500, 1, ""), (1500, 1, "earlier prices end"), (0, 0.1, "level")],
)
def test_two_files_of_minutes_join_only_if_they_are_one_series(tmp_path, skipped, level, cause):
    times = pd.date_range("2025-01-05", periods=6000, freq="min", tz="UTC")
    closes = pd.Series(90_000 + 20 * np.random.default_rng(0).normal(size=6000).cumsum(), times)
    old = bitstamp_file(tmp_path / "btcusd_bitstamp_1min_2012-2025.csv.gz", closes.iloc[:3000])
    new = bitstamp_file(tmp_path / "btcusd_bitstamp_1min_latest.csv", level * closes.iloc[3000 + skipped :])
    source = Source(files=(read_prices(old), read_prices(new)))
    if cause:
        with pytest.raises(InputError, match=cause):
            sample.load(source)
    else:
        joined = sample.load(source).closes["close"]
        assert list(joined.index) == list(times)
        np.testing.assert_allclose(joined, closes.round(2))


@pytest.mark.parametrize(("stand_in", "from_bitfinex"), [("bitfinex", 7), ("binance", 4)])
def test_each_return_is_one_exchanges_and_the_stand_in_sets_the_seam(stand_in, from_bitfinex):
    times = pd.date_range("2018-01-01", periods=12, freq="min", tz="UTC")
    bitfinex = pd.DataFrame({"close": 100 * 1.01 ** np.arange(8)}, times[:8])
    binance = pd.DataFrame({"close": 150 * 1.02 ** np.arange(8)}, times[4:])
    joined = sample.Minutes(binance, bitfinex).stamped(RECONSTRUCTION.changed(stand_in=stand_in))
    expected = [0.01] * from_bitfinex + [0.02] * (11 - from_bitfinex)
    np.testing.assert_allclose(joined["close"].pct_change().dropna(), expected)


def test_a_simulated_exchange_is_as_far_from_ours_as_the_real_one_in_either_direction(short):
    grids = short.measures, short.coarse
    doubled = (days.assign(**{name: 2 * days[name] for name in causes.PIECES}) for days in grids)
    drawn = causes.simulated_exchange(short, sarrafshirazi.Results(*doubled, short.design), seed=1)
    ratio = (drawn.measures["rv"] / short.measures["rv"]).round(9)
    moved = ratio[ratio != 1]  # a day with an outage lends no ratio
    assert set(moved) == {0.5, 2} and len(moved) > 0.98 * len(ratio)
    assert moved.resample("MS").nunique().eq(1).all()
    np.testing.assert_allclose(drawn.coarse["bv"] / short.coarse["bv"], ratio)


def test_the_experiments_compute_the_ledgers_own_cells(short):
    cells = causes.daily_cells(sarrafshirazi.Results(short.measures, short.coarse, short.design))
    ours = short.numbers.set_index(causes.CELL)["replicated"]
    shared = ours.index.intersection(cells.index)
    assert len(shared) > 400
    np.testing.assert_allclose(cells[shared], ours[shared].astype(float))
    moved = causes.with_printed_peak(short)
    assert ("2", "RV day", "Max") not in moved and moved["2", "RV day", "Mean"] != cells[
        "2", "RV day", "Mean"
    ]


@pytest.mark.parametrize("pair", [each.evidence.__self__ for each in findings.FINDINGS], ids=str)
def test_no_side_of_a_finding_looks_ahead(short, pair):
    days, first = short.measures.copy(), len(short.train) + 100
    changed = days.copy()
    changed.iloc[first:, days.columns.get_indexer(["rv", *causes.PIECES, "return"])] *= 3
    markets = [findings.Market("", each, each["return"], len(short.train), {}) for each in (days, changed)]
    for reading in (each.settings for each in pair.pairs(markets[0], findings._their_days(short))):
        design = short.design.changed(look_ahead=True, **reading)
        for name in (pair.model, pair.benchmark, pair.rival):
            before, after = (market.forecast(name, pair.horizon, design) for market in markets)
            np.testing.assert_allclose(before.iloc[: first + 1], after.iloc[: first + 1], rtol=1e-6)
            assert not np.isclose(before.iloc[first + 1], after.iloc[first + 1], rtol=1e-6, atol=0)


def test_a_lead_that_is_only_a_lower_level_vanishes_once_rescaled(short):
    made = {}
    for horizon, model in RIVALS.items():
        plain = 3 * short.forecasts[horizon, "HAR"].variance
        made[horizon, "HAR"] = SimpleNamespace(variance=plain)
        made[horizon, model] = SimpleNamespace(variance=0.9 * plain)
    table = extras.level_or_timing(SimpleNamespace(forecasts=made, outcomes=short.outcomes))
    assert (table["As made"] > 1).all()
    np.testing.assert_allclose(table["Rescaled"], 0, atol=1e-9)


def test_support_scores_the_thesiss_periods_and_later_only_the_days_after_them(short):
    week = findings.FINDINGS[1]
    assert list(week.evidence(short, week.support(short))[0].dates) == list(short.outcomes(7).index)
    assert week.evidence(short, week.later(short))[0].dates[0] == pd.Timestamp("2025-03-01")


def test_the_short_run_on_shipped_prices_loads_binance_alone(monkeypatch):
    monkeypatch.setattr(sources, "LOADED", set())
    results = sarrafshirazi.run(Source(substitute=True))
    assert [market.name for market in findings._other_markets(results).markets] == ["Ether"]
    assert sources.LOADED and all(name.startswith("binance") for name in sources.LOADED)


@pytest.mark.slow
def test_on_the_stand_in_each_difference_has_a_note_and_no_printed_cell_explains_itself(source):
    differing = sarrafshirazi.run(source).ledger.query("verdict == 'differs'")
    assert differing["note"].all()
    assert set(differing.loc[differing["note"].str.contains("printed maxima"), "cause"]) == {"unknown"}
    inside = differing[differing["note"].str.contains("within the range")]
    assert set(inside["cause"]) == {"data", "unknown"}
    assert inside["note"].str.contains("weak evidence").equals(inside["cause"] == "data")
    assert (differing.query("cause == 'setting' and table != '9'")["replicated"].astype(float) > 10).all()
    assert "4" in set(differing.query("published == '0.3'")["table"])  # it stands for 0.300
