from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from price_files import daily, intraday, plain

from replication.audit_runner.runner import run_audit
from replication.data.reading import read_prices
from replication.data.source import Source
from replication.errors import InputError
from replication.evaluation.losses import quantile_loss
from replication.evaluation.risk import conditional_quantile
from replication.models.kernel import kernel_forecasts, normal_scores
from replication.studies import klemela
from replication.studies.klemela import design, extras, findings, results, sample
from replication.studies.klemela.claims import race_claims, surface_claims
from replication.studies.klemela.results import GRID, fit_surface

PAPER = design.RECONSTRUCTION
MIN_RETURNS = PAPER.daily.fewest_returns


@pytest.fixture(scope="module")
def short():
    return klemela.run(Source(simulated=True))


def written(tmp_path, bars, name="prices.csv"):
    path = tmp_path / name
    path.write_text(plain(bars))
    return path


def own_ledger(tmp_path, bars):
    return klemela.run(Source(files=(read_prices(written(tmp_path, bars)),))).ledger


def test_the_short_form_decides_every_finding_and_is_labelled(short):
    claims = short.ledger.query("table == 'claim'")
    assert len(claims) == 31
    assert np.isfinite(claims["replicated"].astype(float)).all()
    assert set(short.ledger["data"]) == {"simulated"}


def test_every_predictor_is_scored_on_the_same_days(short):
    for version in (short.reconstruction, short.corrected):
        for race in vars(version).values():
            assert race.losses.notna().all(axis=None) and race.benchmark.notna().all(axis=None)
            assert race.losses.index.equals(race.benchmark.index)


@pytest.mark.parametrize(("ranks", "honest"), [("past", True), ("sample", False)])
def test_only_whole_sample_ranks_let_later_prices_move_a_forecast(ranks, honest):
    close = daily(1600)["close"]
    day = close.index[1400]
    changed = close.where(close.index < day, daily(1600, seed=1, volatility=0.04)["close"])
    before, after = (
        vars(results.run_comparisons(each, PAPER.changed(ranks=ranks))) for each in (close, changed)
    )
    for name in before:
        old, new = before[name].forecasts[:day], after[name].forecasts[:day]
        assert np.allclose(old, new, rtol=1e-6, atol=0) == honest, name


def test_the_tenth_day_is_forecast_ten_days_before():
    returns = daily(800)["close"].pct_change().dropna()
    changed = returns.where(returns.index < returns.index[700], 3 * returns)
    honest = PAPER.changed(ranks="past")
    closes = [
        pd.concat([pd.Series(1.0, [r.index[0] - pd.Timedelta(days=1)]), (1 + r).cumprod()])
        for r in (returns, changed)
    ]
    before, after = (results.run_comparisons(close, honest).tenth_day.forecasts for close in closes)
    assert np.allclose(before[: returns.index[709]], after[: returns.index[709]], rtol=1e-6, atol=0)
    assert (before.loc[returns.index[710]] != after.loc[returns.index[710]]).all()


def test_the_quantile_follows_the_bandwidth_with_the_least_quantile_loss(short):
    returns, race = short.returns, short.reconstruction.quantile
    grid = results.candidates(returns, PAPER.daily)
    quantiles = conditional_quantile(returns, grid, 0.01, method="t", nu=5)
    best = quantile_loss(returns, quantiles, 0.01).iloc[PAPER.daily.start : -1].sum().idxmin()
    assert race.bandwidths[design.STUDENT].iloc[-1] == best
    assert race.forecasts[design.STUDENT].iloc[-1] == quantiles[best].iloc[-1]


def test_ten_day_returns_do_not_overlap():
    close = daily(45)["close"]
    compounded = (1 + sample.ten_day_returns(close, offset=3)).prod()
    assert compounded == pytest.approx(close.iloc[43] / close.iloc[3])


def test_the_share_of_periods_won_counts_every_long_period():
    difference = pd.Series(np.random.default_rng(0).normal(size=60))
    sums = [difference[a:b].sum() for a in range(0, 61, 2) for b in range(a + 10, 61, 2)]
    assert results.share_negative(difference, year=10) == pytest.approx(np.mean(np.array(sums) < 0))


@pytest.mark.parametrize(("factor", "holds"), [(0.9, True), (1.1, False)])
def test_the_main_findings_follow_the_losses(short, factor, holds):
    rigged = {name: replace(r, losses=factor * r.benchmark) for name, r in vars(short.reconstruction).items()}
    verdicts = {claim.key: claim.holds for claim in race_claims(results.Comparisons(**rigged), PAPER)}
    for key in ("kernel-beats-garch", "almost-all-periods", "steady-gain", "tenth-day", "quantile-periods"):
        assert verdicts[key] == holds, key
    assert verdicts["ten-day-student"] != holds


def test_the_years_won_are_judged_by_the_rule_of_each_finding(short):
    def win_three_years_in_five(race):
        factor = np.where(race.losses.index.year % 5 < 3, 0.9, 1.1)
        return replace(race, losses=race.benchmark.mul(factor, axis="index"))

    rigged = {name: win_three_years_in_five(race) for name, race in vars(short.reconstruction).items()}
    verdicts = {claim.key: claim.holds for claim in race_claims(results.Comparisons(**rigged), PAPER)}
    assert verdicts["tenth-day"] and not verdicts["steady-gain"]


@pytest.mark.parametrize(("beaten", "holds"), [(3, True), (2, False)])
def test_the_kernel_must_beat_most_of_the_other_rivals(short, beaten, holds):
    race = short.reconstruction.next_day
    losses = race.benchmark * 1.01
    losses[design.RIVALS] *= np.where(np.arange(5) < beaten, 1.1, 0.9)
    rigged = replace(short.reconstruction, next_day=replace(race, losses=losses))
    assert {claim.key: claim.holds for claim in race_claims(rigged, PAPER)}["kernel-beats-rivals"] == holds


@pytest.mark.parametrize("tilt", [1, -1])
def test_the_news_impact_findings_follow_the_surface(tilt):
    volatility, trend = np.meshgrid(GRID, GRID, indexing="ij")
    surface = pd.DataFrame(1 + (trend - tilt * (0.5 + volatility)) ** 2, GRID, GRID)
    assert [claim.holds for claim in surface_claims(surface, PAPER)] == [tilt == 1] * 3


def test_regpros_surface_uses_nearby_days_and_else_the_overall_mean(short):
    returns, plan = short.returns, PAPER.daily
    days = (
        normal_scores(results.states(returns, plan), ranks="sample").assign(y=returns.shift(-1) ** 2).dropna()
    )
    distance = np.hypot(days["volatility"] - 0.5, days["trend"] + 1)
    weights = np.exp(-(distance**2) / 0.02) * (distance <= 0.2)
    surface = fit_surface(returns, plan, 0.1, True)
    assert surface.loc[0.5, -1.0] == pytest.approx(np.average(days["y"], weights=weights))
    assert surface.loc[-2.5, 2.5] == pytest.approx(days["y"].mean())


def test_a_part_of_the_grid_gives_the_forecasts_of_its_own_run(short):
    plan = PAPER.changed(bandwidths=(0.4, 0.3)).daily
    own = kernel_forecasts(results.states(short.returns, plan), short.returns**2, [0.3, 0.4], ranks="sample")
    pd.testing.assert_frame_equal(results.candidates(short.returns, plan), own, atol=0, rtol=1e-9)


def test_the_leak_is_found_under_whole_sample_ranks_alone(short):
    assert "out-of-sample" in short.overturned
    assert not short.claims[-1].holds


def test_the_audit_starts_from_our_reconstruction(short):
    race = short.reconstruction.next_day
    varied = extras.sensitivity(short.returns)
    assert varied.loc["As published", "All days | saved"] == pytest.approx(race.gain()[design.KERNEL])
    assert varied.notna().all(axis=None)


def test_a_users_file_gets_the_findings_that_its_span_allows(tmp_path):
    ledger = own_ledger(tmp_path, daily(MIN_RETURNS + 1)).set_index("row")
    assert set(ledger["data"]) == {"user"}
    assert {"kernel-beats-garch", "quantile"} <= set(ledger.index)
    assert not {"two-crises", "ten-day-returns"} & set(ledger.index)
    assert "ten-day returns need 1,501" in ledger.loc["Daily observations (Section 1)", "note"]


def test_a_file_with_stale_prices_and_weekends_is_decided_in_full(tmp_path):
    bars = daily(1501, freq="D")
    bars.iloc[900:960] = bars.iloc[900].to_numpy()
    claims = own_ledger(tmp_path, bars).query("table == 'claim'")
    assert "ten-day-returns" in set(claims["row"])
    assert np.isfinite(claims["replicated"].astype(float)).all()


def test_unsuitable_files_name_their_cause(tmp_path):
    brief = written(tmp_path, daily(MIN_RETURNS))
    bars = tmp_path / "bars.csv"
    intraday().to_csv(bars)
    flat = daily(800)
    flat.iloc[:130] = flat.iloc[130].to_numpy()
    for files, cause in [
        ([brief], "needs 751 daily"),
        ([bars], "intraday"),
        ([brief, bars], "one file"),
        ([written(tmp_path, flat, "flat.csv")], "constant from 2021-01-05"),
    ]:
        with pytest.raises(InputError, match=cause):
            run_audit("klemela", data=files)


def scored_forecasts(returns):
    pairs = findings._pairs("", returns, PAPER.changed(bandwidths=(0.3, 0.6)), slice(None))
    sides = [side for _, pair in pairs for side in (pair.model, pair.benchmark, pair.rival, pair.naive)]
    return pd.concat([side for side in sides if side is not None], axis=1, ignore_index=True, sort=True)


def test_no_side_of_a_finding_looks_ahead():
    returns = daily(800)["close"].pct_change().dropna()
    day = returns.index[600]
    before, after = map(scored_forecasts, (returns, returns.where(returns.index < day, 3 * returns - 0.01)))
    pd.testing.assert_frame_equal(before[:day], after[:day], rtol=1e-6, atol=0)
    assert (before.iloc[-1] != after.iloc[-1]).all()


def test_the_findings_score_the_papers_days_and_the_later_ones_apart(short):
    found, last = short.findings(), short.returns.index[-1]
    for key in found.findings:
        assert found.evidence[key, "support"][0].dates[-1] == last
        assert found.evidence[key, "later"][0].dates[0] > last
    first_day, first_year = (found.evidence[key, "later"][0].dates for key in ("variance", "periods"))
    assert first_year[0] == first_day[design.YEAR - 1]
    assert set(found.evidence["variance", "support"][0].readings.index.unique("ranks")) == {"past", "frozen"}


def test_the_later_days_do_not_admit_a_reading_for_which_the_sample_is_too_short(short):
    brief = short.under(first=f"{short.close.index[-800]:%Y-%m-%d}", bandwidths=(0.4, 0.6), refit=250)
    readings = findings.evidence(brief, "support")["variance"][0].readings
    assert set(readings.index.unique("start")) == {"250"}


def test_the_later_returns_get_back_their_mean(monkeypatch):
    close = daily(400)["close"]
    logs = np.log(close).diff().dropna()
    library = {sample.INDEX_NAMES["sp500"]: (100 * (logs - 0.001)).to_frame("return")}
    monkeypatch.setattr(sample, "indices", lambda source: library)
    monkeypatch.setattr(Source, "load", lambda self, name: close[:300].to_frame())
    returns = close.pct_change().dropna()
    assert sample.continued(returns[:299], Source()).to_numpy() == pytest.approx(returns.to_numpy())


def test_a_users_file_is_asked_only_about_its_own_days(tmp_path):
    found = klemela.run(Source(files=(read_prices(written(tmp_path, daily(MIN_RETURNS + 1))),))).findings()
    asked = found.table[found.table["answer"] != "not-applicable"]
    assert set(asked["question"]) == {"result", "support"} and asked["effect"].notna().all()
