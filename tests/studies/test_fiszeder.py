from dataclasses import replace
from itertools import product
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from price_files import daily, intraday

from replication._legacy.fiszeder import against_search
from replication.audit.printed import printed_cells
from replication.data.reading import read_prices
from replication.data.source import Source
from replication.errors import InputError
from replication.evaluation.risk import standard_tail
from replication.models.garch.bounded import rolling_robust_mean
from replication.models.schedule import Schedule
from replication.studies import fiszeder
from replication.studies.fiszeder import causes, design, findings, sample
from replication.studies.fiszeder import tables as printed
from replication.studies.fiszeder.claims import counted
from replication.studies.fiszeder.design import AS_PUBLISHED, WINNER, Design
from replication.studies.fiszeder.results import Results, backtests, estimates
from replication.studies.fiszeder.results.estimates import descriptives
from replication.studies.fiszeder.results.scores import (
    LOSSES,
    PAPER_LOSSES,
    WARM_UP,
    across_coins,
    best_scale,
    rescaled,
)

RENEWED = Design(residuals="each window")
CELLS = printed_cells(*printed.PUBLISHED).index


def user(folder, **files):
    for name, bars in files.items():
        bars.to_csv(folder / f"{name}.csv")
    return Source(files=tuple(read_prices(folder / f"{name}.csv") for name in files))


def load_coins(source):
    return fiszeder.run(source).coins


def roll(coins, names):
    return estimates.roll(coins, {name: (name, AS_PUBLISHED) for name in names}, 1)


@pytest.fixture(scope="module")
def coin():
    random, index = np.random.default_rng(0), pd.date_range("2020-01-01", periods=340)
    variance = np.exp(np.sin(np.arange(len(index)) / 15))
    returns = pd.Series(np.sqrt(variance) * random.standard_t(4, len(index)), index)
    ranges = returns**2 / 2 + variance * random.lognormal(-0.5, 0.8, len(index))
    return sample.Coin("simulated", np.exp(returns.cumsum() / 100), returns, ranges, ranges, None, 300)


@pytest.fixture(scope="module")
def coins(source):
    return load_coins(source)


def test_shared_searches_give_the_estimators_own_choice(coin):
    schedule, (model, arguments) = Schedule(coin.window), estimates.estimator(WINNER, AS_PUBLISHED)
    days = roll({"x": coin}, [WINNER])["x"][WINNER]
    mean = rolling_robust_mean(coin.returns, schedule, **arguments)
    direct = model.roll(coin.returns, schedule, coin.parkinson, mean=mean, horizon=7)
    assert days["bounded"].tolist() == direct.bounded.dropna().astype(float).tolist()
    np.testing.assert_allclose(days["variance"], direct.forecast().iloc[300:])
    np.testing.assert_allclose(days["week"], direct.forecast(7).iloc[300:])
    np.testing.assert_allclose(days["quantile"], np.quantile(direct.window_residuals(), 0.01, axis=1))


def test_later_days_move_no_forecast_of_variance_or_tail(coin):
    later = coin.returns.index >= coin.returns.index[320]
    changed = replace(coin, returns=coin.returns.mask(later, 9.0), parkinson=coin.parkinson.mask(later, 99.0))
    coins = {"one": coin, "two": changed}
    rolled = roll(coins, ["RGARCH-t", WINNER])
    methods = [(backtests.parametric_tail, AS_PUBLISHED)]
    methods += [(backtests.filtered_tail, chosen) for chosen in (AS_PUBLISHED, RENEWED)]
    for (tail, chosen), name in product(methods, rolled["one"]):
        one, two = (tail(coins[key], name, rolled[key][name], chosen) for key in coins)
        pd.testing.assert_frame_equal(one.iloc[:20], two.iloc[:20])
        assert one["quantile"].iloc[20] == two["quantile"].iloc[20]
        assert one["quantile"].iloc[21] != two["quantile"].iloc[21]


def test_the_check_of_the_optima_notices_a_poor_fit(coin):
    days = roll({"x": coin}, design.ROBUST)["x"]
    excess = against_search(coin, days, 1, 64)["excess"]
    spoilt = {name: fits.assign(objective=fits["objective"] + 0.01) for name, fits in days.items()}
    assert (excess > -0.01).all() and (excess < 0.01).sum() >= 5  # a local search may miss once
    np.testing.assert_allclose(against_search(coin, spoilt, 1, 64)["excess"], excess + 3)


@pytest.mark.parametrize(
    "name, nu, multiple", [("GARCH-t", 5, 5.2206), ("BM-GARCH-t", 4, 5.2206), ("BM-GARCH-t", 5, 4.4524)]
)
def test_the_unscaled_shortfall_is_that_of_a_standard_t(coin, name, nu, multiple):
    days = pd.DataFrame({"mu": 0.5, "variance": 4.0, "nu": 4.0}, coin.returns.index[-3:])
    right, unscaled = (
        backtests.parametric_tail(coin, name, days, Design(scaled_shortfall=flag, shortfall_nu=nu))
        for flag in (True, False)
    )
    assert unscaled["quantile"].equals(right["quantile"])
    np.testing.assert_allclose(right["shortfall"], 0.5 + 2 * standard_tail(0.01, 4.0)[1])
    np.testing.assert_allclose(unscaled["shortfall"], 0.5 - 2 * multiple, atol=1e-3)


@pytest.mark.parametrize("loss", LOSSES)
def test_the_best_scale_is_the_best_and_uses_only_the_past(coin, loss):
    forecast, realized = coin.parkinson.shift().ewm(span=9).mean().dropna(), coin.realized
    scale = best_scale(realized, forecast, loss)
    means = [LOSSES[loss](realized, step * scale * forecast).mean() for step in (0.99, 1, 1.01)]
    assert np.argmin(means) == 1
    changed = realized.mask(realized.index >= forecast.index[210], 100.0)
    before, after = rescaled(realized, forecast, loss), rescaled(changed, forecast, loss)
    assert before.isna().sum() == WARM_UP
    assert before.iloc[:240].equals(after.iloc[:240])
    assert before.iloc[240] != after.iloc[240]


def test_the_constants_are_the_papers_and_no_search_starts_from_its_estimates():
    for (name, _), each in estimates.order_grid(AS_PUBLISHED).items():
        model = estimates.estimator(name, each).model
        heading = f"{name[:-2].replace('pc', '')} | {'t' if name.endswith('t') else 'normal'}"
        assert model.k == printed.printed("1").loc[f"{each.k_order:.3f}", heading]
        assert model.a == pytest.approx(printed.printed("2").loc[f"{each.a_order:.3f}", heading], abs=1e-3)
        assert model.guess == (0.1, 0.1, 0.8)


@pytest.mark.parametrize(
    "change",
    [{"k_order": 0.8}, {"a_orders": "0.9,0.99"}, {"guess": "1,0.5,0.6"}, {"first_days": "2018-01-01"}],
)
def test_a_bad_setting_is_named(change):
    with pytest.raises(InputError, match=next(iter(change))):
        AS_PUBLISHED.changed(**change)


def test_a_claim_needs_its_share_of_cases():
    cases = pd.DataFrame([[True, True], [True, False]])
    assert not counted("key", "", "", cases, "cases", 1).holds
    claim = counted("key", "", "", cases, "cases", 0.75)
    assert (claim.holds, claim.evidence) == (True, "True in 3 of 4 cases.")


def test_the_printed_tables_pass_the_rule_of_every_claim_that_rests_on_them():
    def split(labels):
        return pd.MultiIndex.from_tuples([tuple(label.split(" | ")) for label in labels])

    tables = {name: printed.printed(name) for name in {cell[0] for cell in CELLS} - {"text"}}
    for name in set(tables) - {"1", "2", "3", "4", "5", "6", "13"}:
        axis = 0 if name in ("14", "15", "16", "17") else 1
        tables[name] = tables[name].set_axis(split(tables[name].axes[axis]), axis=axis)
    for name in ("11", "12"):
        assert tables[name].columns[0] == ("Time variation", "BTC")
    means = {loss: across_coins(tables[table], loss) for table, loss in zip("78", PAPER_LOSSES, strict=True)}
    unprinted = pd.DataFrame({"Main": 1.0, "m₁": 1.0}, index=list(design.MODELS))
    found = SimpleNamespace(
        design=AS_PUBLISHED,
        judged_tables=tables,
        coins=dict.fromkeys(design.COINS),
        example="BTC",
        means={("next day", loss): means.get(loss, unprinted) for loss in LOSSES},
        variants=dict.fromkeys(PAPER_LOSSES, unprinted),
    )
    failed = {claim.key for claim in fiszeder.decide(found) if not claim.holds}
    assert failed == {"m1"}  # it rests on no printed table


@pytest.mark.slow
def test_a_short_file_of_the_users_fills_the_ledger(tmp_path):
    short = Design(window=100, refit=120, grid_refit=None, draws=50, k_orders=(0.9,))
    results = fiszeder.run(user(tmp_path, shares=daily(220)), short)
    ledger = results.ledger.set_index(["table", "row", "column"]).sort_index()
    assert set(CELLS) == set(ledger.drop("claim").index)
    assert set(ledger["data"]) == {"user"}
    ours = ledger.loc["8", WINNER, "BTC | HMAE"]
    assert ours["replicated"] > 0 and "Parkinson variance in place" in ours["note"]
    assert "No file" in ledger.loc["8", WINNER, "ETH | HMAE"]["note"]
    assert ledger.loc["6", WINNER, "α₁"]["verdict"] != "not-computed"
    # 120 forecasts are too few for the Basel zones and for the encompassing tests.
    assert ledger.loc["25", WINNER, "BTC | Green"]["verdict"] == "not-computed"
    assert ledger.loc["A4", WINNER, "Joint | Combination"]["verdict"] == "not-computed"
    assert not {"green", "auxiliary", "orders"} & set(ledger.loc["claim"].index.get_level_values(0))


def test_a_stored_part_is_keyed_on_the_coins_and_the_design(coin):
    few = Design(refit=20)
    first = Results({"x": coin}, few).means
    halved = Results({"x": replace(coin, realized=coin.realized / 2)}, few).means
    sooner = Results({"x": coin}, replace(few, horizon=2)).means
    assert (halved["next day", "HMAE"] != first["next day", "HMAE"]).all(axis=None)
    assert sooner["next day", "HMAE"].equals(first["next day", "HMAE"])
    assert not sooner["seven days", "HMAE"].equals(first["seven days", "HMAE"])


def test_a_corrected_printed_fit_is_searched_from_afresh(coin):
    chosen = Design(k_orders=(0.9,), a_orders=(0.99,))
    before, after = (causes.from_printed(coin, chosen, share * causes.TABLE_13) for share in (1, 0.9))
    assert (before["fall"] != after["fall"]).all()


def test_files_are_paired_and_take_their_coins_places(tmp_path):
    bars = intraday(810, freq="2h")
    days = bars.resample("D").agg({"open": "first", "high": "max", "low": "min", "close": "last"})
    coins = load_coins(user(tmp_path, ltcusd=days.tz_localize(None), gold=daily(800), hours=bars))
    assert list(coins) == ["BTC", "LTC"] and "gold" in coins["BTC"].name
    day = days.index[5]
    squares = (100 * np.log(bars["close"]).diff()) ** 2
    assert coins["LTC"].realized[f"{day:%F}"] == pytest.approx(squares[f"{day:%F}"].sum())
    alone = load_coins(user(tmp_path, hours=bars))["BTC"]
    np.testing.assert_allclose(alone.parkinson, coins["LTC"].parkinson)


def test_unusable_files_are_refused(tmp_path):
    bars = daily(900)
    with pytest.raises(InputError, match="799 days"):
        load_coins(user(tmp_path, short=bars.iloc[:799]))
    with pytest.raises(InputError, match="no open or high or low"):
        load_coins(user(tmp_path, closes=bars[["close"]]))
    with pytest.raises(InputError, match="opens at its close"):
        load_coins(user(tmp_path, flat=bars.assign(open=bars["close"])))
    with pytest.raises(InputError, match="only 0 of the days"):
        load_coins(user(tmp_path, days=bars, elsewhen=intraday(3)))
    with pytest.raises(InputError, match="room for 4"):
        load_coins(user(tmp_path, **dict.fromkeys("abcde", bars)))


def test_the_outage_rule_gives_table_4s_returns_and_historical_simulation_table_a1(coins):
    ours = pd.DataFrame({name: descriptives(coin.returns) for name, coin in coins.items()}).T
    np.testing.assert_allclose(ours, printed.printed("4").iloc[:4], atol=5.1e-4)
    for name, coin in coins.items():
        tests = backtests.coverage(backtests.historical_tail(coin, AS_PUBLISHED), AS_PUBLISHED)
        theirs = printed.printed("A1").filter(like=name).loc["HS"]
        np.testing.assert_allclose(list(tests.values())[1:], theirs, atol=5e-4)


def test_table_13s_fits_are_minima_of_the_recovered_loss_and_not_of_the_stated_one(coins):
    coin = coins["ETC"]
    recovered, stated = (causes.from_printed(coin, Design(own_bounds=own))["fall"] for own in (True, False))
    assert (recovered < 0.02).sum() >= 47 and (stated < 0.02).sum() <= 10


def test_no_forecast_behind_the_support_of_a_finding_sees_a_later_day(coin):
    later = coin.returns.index >= coin.returns.index[320]
    changed = replace(coin, returns=coin.returns.mask(later, 9.0), parkinson=coin.parkinson.mask(later, 99.0))

    def forecasts(each):
        few = Design(k_order=0.975, mean_floor=False, cap=True, joint_refit=15)
        coins, chosen = findings.support(SimpleNamespace(coins={"x": each}, design=few))
        assert estimates.estimator(WINNER, chosen, coins["x"]).model.k != design.QUANTILES["RGARCH-n"][0]
        pairs = findings._tail_pairs(coins["x"], chosen)
        return pd.concat([side for pair in pairs for side in (pair.model, pair.benchmark)], axis=1)

    one, two = forecasts(coin), forecasts(changed)
    assert one.iloc[:21].equals(two.iloc[:21])
    assert (one.iloc[21] != two.iloc[21]).all()


def test_historical_simulation_goes_by_its_own_name_among_the_guards(coin):
    few = Design(k_order=0.975, search="thorough", mean_floor=False, cap=True, joint_refit=40)
    for evidence in findings.tails({"x": coin}, replace(few, residuals="each window")):
        assert "Historical simulation" in evidence.guards and "The running mean" not in evidence.guards


def test_the_later_days_begin_after_the_papers_sample_and_a_substitute_run_needs_only_binance():
    loaded = set()

    class Watched(Source):
        def load(self, name):
            loaded.add(name)
            return super().load(name)

    results = fiszeder.run(Watched(substitute=True))
    cut, version = fiszeder.FINDINGS[2], results.under(search="thorough", k_order=0.975, cap=True)
    evidence = cut.evidence(version, cut.later(version))
    assert {each.dates[0] for each in evidence} == {pd.Timestamp("2022-01-01")}
    assert results.coins["ETH"].returns.index[-1] == pd.Timestamp(design.LAST_DAY)
    assert isinstance(cut.elsewhere(results), str)
    assert loaded == {"binance_ethusdt_1d", "binance_ethusdt_5m"}


def test_the_fitted_multiple_is_the_one_that_made_the_tables(coin, monkeypatch):
    forecasts = pd.DataFrame(
        {span: coin.parkinson.shift().ewm(span=span).mean() for span in (5, 20)}
    ).dropna()
    errors = 1 - forecasts.div(0.8 * coin.realized, axis=0)
    made = pd.DataFrame({"x | HMSE": (errors**2).mean() ** 0.5, "x | HMAE": errors.abs().mean()})
    monkeypatch.setattr(causes, "printed", lambda table: made)
    days = {span: each.to_frame("variance") for span, each in forecasts.items()}
    assert causes.proxy_scales(SimpleNamespace(coins={"x": coin}, days={"x": days}))["x"] == 0.8
