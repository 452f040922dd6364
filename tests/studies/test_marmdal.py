import numpy as np
import pandas as pd
import price_files
import pytest

from replication.audit_runner.runner import run_audit
from replication.data.reading import read_prices
from replication.data.source import Source
from replication.errors import InputError
from replication.measures.jump_diffusion import simulate_jump_diffusion
from replication.studies import marmdal
from replication.studies.marmdal import causes, extras, findings, sample
from replication.studies.marmdal.design import NORMAL
from replication.studies.marmdal.results import hold


@pytest.fixture(scope="module")
def bars():
    return simulate_jump_diffusion(440, seed=0).bars


def written(frame, path):
    frame.to_csv(path)
    return path


@pytest.mark.slow
def test_short_form_fills_the_ledger():
    ledger = marmdal.run(Source(simulated=True)).ledger
    assert ledger["table"].str.isdigit().sum() == 164
    assert set(ledger["data"]) == {"simulated"} and ledger["replicated"].notna().all()


@pytest.mark.slow
def test_the_thesis_is_reproduced(source):
    ledger = marmdal.run(source).ledger
    numbers = ledger[ledger["table"] != "claim"].set_index(["table", "row", "column"]).sort_index()
    counted = numbers[numbers["informative"] != "no"]
    assert len(numbers) == 179 and set(numbers["verdict"]) == {"match", "close", "differs"}
    assert counted.loc[counted["verdict"] == "differs", "cause"].to_dict() == {
        ("3", "GARCH", "α"): "misprint",
        ("5", "EGARCH", "SMA20"): "data",
        ("5", "EGARCH", "T-GARCH"): "misprint",
        ("5", "GARCH", "T-EGARCH"): "data",
        ("5", "GJR-GARCH", "T-EGARCH"): "data",
        ("7", "0.87", "MSE"): "misprint",
        ("text", "Days excluded as incomplete", "Value"): "unknown",
    }
    main = numbers.loc["6"]
    np.testing.assert_allclose(main["replicated"].astype(float), main["published"].astype(float), rtol=0.01)
    exact = [("1", "Log returns", "Kurtosis"), ("5", "SMA9", "SMA20"), ("6", "MAE", "SMA9")]
    assert set(numbers.loc[exact, "verdict"]) == {"match"}
    assert ledger.loc[ledger["verdict"] != "match", "note"].str.len().all()


@pytest.mark.slow
def test_any_five_minute_file(bars, tmp_path):
    ledger = run_audit("marmdal", data=written(bars.drop(bars.index[20_000]), tmp_path / "coin.csv"))
    ours = ledger.set_index(["row", "column"])["replicated"]
    # The file begins an hour into its first Stockholm day and ends an hour into its last.
    assert ours["Log returns", "Obs"] == 439 and ours["Days excluded as incomplete", "Value"] == 2
    assert set(ledger["data"]) == {"user"}
    assert set(ledger["cause"]) <= {"", "unknown"}


def test_an_exchange_keeps_its_trading_days(bars):
    local = bars.tz_convert("America/New_York").between_time("09:30", "15:55")
    days = sample.study_days(local[local.index.day_of_week < 5].tz_convert("UTC"))
    assert days["kept"].all() and set(days["intervals"]) == {78}


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda bars: [price_files.daily(400)], "five minutes or less"),
        (lambda bars: [bars.iloc[::12]], "five minutes or less"),
        (lambda bars: [bars.iloc[:9000]], "needs 300 days"),
        (lambda bars: [bars.drop(bars.index[::200])], "; 1 of the 441 days"),
        (lambda bars: [bars.iloc[:900], bars.iloc[:900]], "one file"),
    ],
)
def test_bad_files(bars, tmp_path, spoil, cause):
    files = tuple(read_prices(written(frame, tmp_path / "prices.csv")) for frame in spoil(bars))
    with pytest.raises(InputError, match=cause):
        marmdal.run(Source(files=files))


@pytest.mark.parametrize("same_day", [True, False])
def test_only_the_reconstructed_simple_averages_see_their_own_day(bars, same_day):
    days = sample.study_days(bars).query("kept")
    changed = days.copy()
    changed.iloc[-1, changed.columns.get_indexer(["return", "volatility"])] = 0.5
    design = marmdal.Design(mean="zero", test_days=10, same_day=same_day)
    before, after = (hold(each, design)[0].forecasts for each in (days, changed))
    assert list(before.columns[(before != after).any()]) == ["SMA9", "SMA20"] * same_day


def test_any_time_zone_is_a_setting_and_nonsense_is_refused():
    assert marmdal.Design().changed(zone="Asia/Tokyo", day_start="09:00").clock == ("Asia/Tokyo", "09:00")
    for change, cause in [({"zone": "Mars"}, "another time zone"), ({"start": "2023-01-01"}, "before end")]:
        with pytest.raises(InputError, match=cause):
            marmdal.Design().changed(**change)


def test_a_chosen_span_is_kept_on_any_bars(bars):
    whole = sample.study_days(bars)
    days = sample.days_in_span(bars, marmdal.Design(start=f"{whole.index[100]:%F}", end="2099-01-01"))
    assert days.index.equals(whole.index[100:])


def test_the_implied_alpha_recovers_a_planted_relation():
    printed = causes.printed_estimates().loc[NORMAL, ["α", "β", "γ"]].stack().dropna()
    noise = np.random.default_rng(0).normal(0.01, 0.002, (200, len(printed)))
    moved = pd.DataFrame(noise, columns=printed.index) + printed
    moved[causes.SUSPECT] = 0.2 - 0.7 * (moved["GARCH", "β"] - printed["GARCH", "β"])
    assert causes.implied_alpha(moved) == pytest.approx((0.2, 0), abs=1e-9)


def test_windows_tile_the_days(bars):
    long, _ = extras.every_day(bars, short=True)
    scores = extras.window_scores(long, "MAE")
    np.testing.assert_allclose(scores.iloc[-1], long.losses("MAE").iloc[-50:].mean())
    assert extras.wins(scores).sum() == len(long.realized) - 49
    numbered = pd.DataFrame({"day": range(170)}, pd.date_range("2020", periods=170))
    assert list(extras.disjoint(numbered, numbered.index[60])["day"]) == [10, 60, 110, 160]


def small_run(bars, **changes):
    design = marmdal.Design(mean="zero", test_days=10, **changes)
    results = marmdal.STUDY.compute(bars, design)
    return marmdal.STUDY.attach(results, Source(simulated=True), bars, design)


def test_no_forecast_in_the_support_sees_its_own_day(bars):
    shocked = bars.copy()
    shocked.loc[f"{bars.index[-1]:%F} 12:00" :, "close"] *= 1.5
    before, after = (findings._their_days(small_run(each)) for each in (bars, shocked))
    assert len(before) == 4
    for (*_, actual, made), (*_, moved, remade) in zip(before, after, strict=True):
        assert made.index[-1] == actual.index[-1] and moved.iloc[-1] > 2 * actual.iloc[-1]
        pd.testing.assert_frame_equal(made, remade)


def test_later_scores_only_days_after_the_sample(bars):
    dates = sample.study_days(bars).index
    results = small_run(bars, start=f"{dates[0]:%F}", end=f"{dates[299]:%F}")
    first = findings.FINDINGS[0]
    later, theirs = first.later(results), first.support(results)
    for finding in findings.FINDINGS:
        assert finding.evidence(results, later)[0].dates[[0, -1]].equals(dates[[300, -2]])
        assert finding.evidence(results, theirs)[0].dates.equals(dates[290:300])
    assert "no such days" in first.later(small_run(bars))


def test_the_readings_pair_each_zone_with_its_own_midnight_and_keep_a_chosen_setting():
    def clocks(**changes):
        return {design.clock for _, design in findings.readings(marmdal.Design(**changes))}

    assert clocks() == {("Europe/Stockholm", "00:05"), ("UTC", "00:00")}
    assert clocks(zone="Asia/Tokyo", day_start="09:00") == {("Asia/Tokyo", "09:00")}
