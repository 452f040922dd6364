import numpy as np
import pandas as pd
import pytest
import scipy
from price_files import daily, intraday, lines, plain, simulated_bars
from typer.testing import CliRunner

from replication import InputError, check_answer, run_audit
from replication.cli import app
from replication.data.reading import read_prices
from replication.data.source import Source
from replication.studies import pan
from replication.studies.pan import design, extras, findings, results, sample
from replication.studies.pan.design import GARCH, HESTON_NANDI, KERNEL_GARCH

PUBLISHED_CELLS = 42


@pytest.fixture(scope="module")
def short():
    return pan.run(Source(simulated=True))


def write(folder, text, name="prices.csv"):
    (folder / name).write_text(text)
    return folder / name


def races(study):
    tails = [race for inversions in study.var.values() for race in inversions.values()]
    return [study.one_day, study.tenth_day, study.ten_day_sum, *tails]


def test_the_short_form_fills_every_cell_and_says_it_is_simulated(short):
    ledger = short.ledger
    assert (ledger["table"] != "claim").sum() == PUBLISHED_CELLS
    assert (ledger["table"] == "claim").sum() >= 12
    assert set(ledger["data"]) == {"simulated"}
    assert ledger["replicated"].notna().all()


def test_every_forecast_made_after_the_start_is_scored(short):
    for race in races(short):
        assert race.losses.index.equals(short.returns.index[short.design.start + race.horizon - 1 :])


@pytest.mark.parametrize(("choice", "moves"), [(design.CORRECTED, False), (design.RECONSTRUCTION, True)])
def test_only_the_fitted_state_lets_a_later_price_move_a_forecast(short, choice, moves):
    prices, day = short.prices.iloc[:700], 500
    shocked = prices * np.where(np.arange(len(prices)) > day, 0.7, 1)
    before, after = (races(results.compute(each, choice, short=True)) for each in (prices, shocked))
    for one, other in zip(before, after, strict=True):
        # Return number `day` is the shocked one; these forecasts were all made before it was seen.
        one_made, other_made = (race.forecasts.iloc[: day + one.horizon] for race in (one, other))
        same = pd.Series(np.isclose(one_made, other_made, equal_nan=True).all(axis=0), one_made.columns)
        assert same.drop(KERNEL_GARCH).all()
        assert same[KERNEL_GARCH] != moves
        assert not np.allclose(one.forecasts[GARCH].iloc[day + 10 :], other.forecasts[GARCH].iloc[day + 10 :])


def test_a_users_file_is_used_whole_with_its_own_last_price(tmp_path):
    bars = daily(620)
    path, out = write(tmp_path, plain(bars)), tmp_path / "ledger.csv"
    result = CliRunner().invoke(app, ["audit", "pan", "--data", str(path), "--same-asset", "--csv", str(out)])
    assert result.exit_code == 0, result.output
    ledger = pd.read_csv(out, dtype=str).fillna("")
    table = ledger[ledger["table"] == "1"].set_index("row")["replicated"].astype(float)
    assert table["Observations"] == 619
    assert table["Mean"] == pytest.approx(bars["close"].pct_change().mean())
    assert set(ledger["data"]) == {"user"}
    assert not ledger["note"].str.contains("printed").any()
    undecided = ledger[ledger["row"].isin(["persistence-falls", "gain-comes-late"])]
    assert list(undecided["verdict"]) == ["not-computed"] * 2


def test_a_file_that_spans_the_papers_dates_is_cut_to_them(tmp_path):
    bars = simulated_bars(pd.date_range("2022-01-01", "2026-06-30", name="date"))
    prices = sample.recorded_prices(Source(files=(read_prices(write(tmp_path, plain(bars))),)))
    assert (prices.index[0], prices.index[-1]) == (design.FIRST, pd.Timestamp("2026-04-23"))


def test_unsuitable_files_are_refused_with_the_cause(tmp_path):
    brief = write(tmp_path, plain(daily(599)), "brief.csv")
    bars = write(tmp_path, lines(intraday(), "time,close", "{t:%Y-%m-%d %H:%M},{c}"), "bars.csv")
    for data, cause in (
        (brief, "at least 600 daily prices"),
        (bars, "intraday"),
        ([brief, bars], "one file"),
    ):
        with pytest.raises(InputError, match=cause):
            run_audit("pan", data=data)


def test_the_lead_is_the_relative_loss_and_its_test():
    benchmark = pd.Series(np.random.default_rng(0).exponential(size=500))
    clear = extras.lead(0.9 * benchmark, benchmark)
    assert clear["Against GARCH"] == pytest.approx(-0.1)
    assert clear["p-value"] < 1e-6
    assert extras.lead(pd.Series(benchmark.to_numpy()[::-1]), benchmark)["p-value"] == pytest.approx(1)


def test_the_audit_starts_from_the_ledgers_own_result(short):
    ours = short.one_day.relative[KERNEL_GARCH]
    assert extras.readings(short).loc[(KERNEL_GARCH, "Kept", "CV, all errors")].iloc[0] == pytest.approx(ours)
    assert extras.gains(short)["Squared error", "Gain"] == pytest.approx(-100 * ours)
    assert extras.benchmarks(short)["Kernel's lead"].iloc[0] == pytest.approx(ours)


def test_the_profile_likelihood_peaks_at_the_estimate(short):
    fit = short.fits[HESTON_NANDI]
    profile = extras.asymmetry_profile(short.returns, fit.params["lambda"] + np.array([-3, 0, 3]))
    assert profile.argmax() == 1
    assert profile.max() == pytest.approx(extras.bare_likelihood(fit), abs=1e-4)


def test_a_trailing_record_follows_the_bandwidth_with_the_least_recent_loss(short):
    race = short.under(record_days=100).one_day
    errors = race.candidates[KERNEL_GARCH].sub(race.target, axis=0) ** 2
    best = errors.rolling(100).sum().shift().loc[race.losses.index].idxmin(axis=1)
    assert best.nunique() > 1
    assert (race.bandwidths[KERNEL_GARCH] == best).all()


def test_the_searchs_likelihood_is_the_engines(short):
    values = short.returns.to_numpy(copy=True)
    for fit in short.fits.values():
        params = fit.params.reindex(results.NAMES).dropna().to_numpy(copy=True)
        ours = results.negative_likelihood(params, values, fit.variance.iloc[0])
        assert -ours == pytest.approx(extras.bare_likelihood(fit))


def test_no_number_or_cause_of_the_ledger_rests_on_where_scipy_stops(source, monkeypatch):
    monkeypatch.setattr(results, "stopping_point", None)
    ledger = pan.run(source).ledger
    assert set(ledger.loc[ledger["table"] == "2", "cause"]) == {"search"}


@pytest.mark.skipif(not scipy.__version__.startswith("1.17."), reason="another SciPy may stop elsewhere")
def test_scipys_search_stops_at_table_2(source):
    stopped = pan.run(source).under(search="l-bfgs-b")
    for name, fit in stopped.fits.items():
        assert fit.params.to_numpy() == pytest.approx(
            extras.at_printed(name, stopped.returns).params, rel=4e-3
        )


def test_dates_choose_the_sample_and_too_few_are_refused(short):
    earlier = short.under(first="2019-01-01", last="2021-01-01")
    assert (earlier.prices.index[0].year, len(earlier.prices)) == (2019, 732)
    with pytest.raises(InputError, match="at least 600"):
        short.under(first="2026-01-01")


def test_on_the_papers_prices_table_1_matches_and_every_gap_has_a_cause(source):
    ledger = pan.run(source).ledger
    assert (ledger.loc[ledger["table"] == "1", "verdict"] == "match").all()
    assert (ledger.loc[ledger["verdict"] == "differs", "note"] != "").all()


def test_a_window_forgets_the_days_before_it(short):
    returns = short.returns
    altered = returns * np.where(np.arange(len(returns)) < 100, 3, 1)

    def last(values, window):
        schedule = short.design.changed(window=window).schedule
        return results.refits(values, "garch", schedule, 1).forecast().iloc[-1]

    assert last(altered, 365) == pytest.approx(last(returns, 365), rel=1e-3)
    assert last(altered, 0) != pytest.approx(last(returns, 0), rel=1e-2)
    with pytest.raises(InputError, match="at least first_fit"):
        short.under(window=10)


def past_only(returns, aim, base, readings, p=None):
    return [each for _, each in findings.past_only(returns, aim, base, readings, p)]


def test_the_joint_readings_are_the_study_without_look_ahead(short):
    changes = {"window": 365, "ranks": "past", "state_day": "same", "first_pairs": 60, "tune_early": False}
    readings = [changes, {"bandwidth_rule": "reference"}]
    studies = [short.under(**reading, look_ahead=False) for reading in readings]
    for aim, p, wanted in [
        ("next", None, [study.one_day for study in studies]),
        ("last", None, [study.tenth_day for study in studies]),
        ("sum", None, [study.ten_day_sum for study in studies]),
        ("next", 0.01, [tail for study in studies for tail in study.var[0.01, 1].values()]),
    ]:
        for pair in zip(past_only(short.returns, aim, short.design, readings, p), wanted, strict=True):
            scored = (each.forecasts.loc[each.losses.index, [KERNEL_GARCH, GARCH]] for each in pair)
            np.testing.assert_allclose(*scored, rtol=1e-8)


@pytest.mark.parametrize(("aim", "p", "horizon"), [("next", None, 1), ("sum", None, 10), ("next", 0.01, 1)])
def test_no_forecast_of_the_findings_sees_a_later_return(short, aim, p, horizon):
    returns = short.returns.iloc[:600]
    shocked = returns.mask(returns.index == returns.index[400], -0.3)
    before, after = (past_only(each, aim, short.design, [{}], p)[0].forecasts for each in (returns, shocked))
    last = returns.index[400 + horizon - 1]
    np.testing.assert_allclose(before.loc[:last], after.loc[:last], rtol=1e-5)
    assert not np.allclose(*(each[KERNEL_GARCH].dropna() for each in (before, after)))


def test_later_scores_only_returns_after_the_sample(short):
    earlier = short.under(first="2020-01-01", last="2024-12-31")
    days = findings.later_days(earlier)
    assert findings.variances(earlier, days, "next")[0].dates[0] == pd.Timestamp("2025-01-01")
    assert findings.variances(earlier, days, "sum")[0].dates[0] == pd.Timestamp("2025-01-10")
    assert findings.value_at_risk(earlier, days)[0].dates[0] == pd.Timestamp("2025-01-01")


def test_the_stress_effect_is_a_difference_of_two_means(short):
    scores, squares = short.scores.shift().dropna(), short.returns.iloc[1:] ** 2
    means = squares[scores["volatility"] > 1].groupby(scores["trend"] < 0).mean()
    effect = findings.stress(short, findings.Days({"": short.returns}, only=())).effect
    assert effect == pytest.approx(100 * (means[True] - means[False]) / squares.mean())


def test_the_findings_vary_the_window_and_read_only_the_shipped_series(short, monkeypatch):
    read, load = set(), Source.load
    monkeypatch.setattr(Source, "load", lambda source, name: read.add(name) or load(source, name))
    found = short.findings()
    assert read == set(pan.STUDY.further_series) == {"binance_btcusdt_1d", "oxfordman_realized_1d"}
    assert "GARCH's window" in found.evidence["next-day", "support"][0].readings.index.names
    assert found.answer("next-day", "later") == "too-early"


def test_the_two_factors_need_no_particular_keys():
    for right in ([1, 2], {"empirical": 1, "student": 2}, {"Empirical": 1, "t": 2}, {"t": 2, "empirical": 1}):
        check_answer("pan-risk-bias", right)
    for wrong in ([2, 1], {"t": 1, "empirical": 2}):
        with pytest.raises(InputError, match="not the answer"):
            check_answer("pan-risk-bias", wrong)
