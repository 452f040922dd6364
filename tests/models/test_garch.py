import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import plain_garch as plain
import pytest
from arch import arch_model
from joblib import Parallel, delayed
from scipy.optimize import minimize

import replication
from replication.data.source import load
from replication.errors import InputError
from replication.measures.daily import log_returns
from replication.models.garch import model as garch
from replication.models.garch._engine import search, windows
from replication.models.garch._engine.search import SearchOptions
from replication.models.garch.model import Garch
from replication.models.reference import garch as reference
from replication.models.schedule import Schedule

every_kind = pytest.mark.parametrize("kind", plain.TRUTH)
linear_kinds = pytest.mark.parametrize("kind", [kind for kind in plain.TRUTH if kind != "egarch"])
both_errors = pytest.mark.parametrize("dist", ["normal", "t"])


@pytest.fixture(scope="module")
def sp500():
    return 100 * log_returns(load("sp500")["close"])


def rows(series, part):
    return None if series is None else series.iloc[part]


def test_the_dem_gbp_benchmark():
    """The values of Fiorentini, Calzolari and Panattoni (1996)."""
    fit = Garch().fit(load("dem_gbp")["return"])
    np.testing.assert_allclose(fit.params, [-0.00619041, 0.0107613, 0.153134, 0.805974], 1e-5)
    np.testing.assert_allclose(
        fit.std_errors("hessian"), [0.00846212, 0.00285271, 0.0265228, 0.0335527], 1e-5
    )
    assert fit.loglik == pytest.approx(-1106.607881, abs=1e-6)
    assert fit.converged and not fit.on_bound and fit.nobs == 1974


@both_errors
@pytest.mark.parametrize("kind", ["garch", "gjr"])
def test_agrees_with_arch(sp500, kind, dist):
    returns = sp500["1962":"1975"]
    theirs = arch_model(returns, o=int(kind == "gjr"), dist=dist).fit(disp="off", tol=1e-10)
    ours = Garch(kind, dist=dist, start="backcast").fit(returns)
    assert ours.loglik == pytest.approx(theirs.loglikelihood, abs=1e-5)
    assert (ours.aic, ours.bic) == pytest.approx((theirs.aic, theirs.bic))
    np.testing.assert_allclose(ours.params, theirs.params, 2e-3)
    np.testing.assert_allclose(ours.std_errors(), theirs.std_err, 5e-3)
    np.testing.assert_allclose(ours.variance, theirs.conditional_volatility**2, 1e-3)
    np.testing.assert_allclose(ours.forecast(10), theirs.forecast(horizon=10).variance.iloc[-1], 1e-3)


@both_errors
@every_kind
def test_recovers_the_parameters_of_a_simulation(kind, dist):
    fit = Garch(kind, dist=dist).fit(*plain.sample(kind, dist, n=10_000))
    assert fit.converged and not fit.on_bound
    assert ((fit.params - pd.Series(plain.truth(kind, dist))).abs() < 3.5 * fit.std_errors()).all()


@linear_kinds
def test_a_library_optimiser_on_the_plain_likelihood_finds_the_same_maximum(kind):
    returns, ranges = plain.sample(kind, n=200, seed=3)
    fit, start = Garch(kind).fit(returns, ranges), plain.truth(kind)
    assert "persistence" not in fit.on_bound
    found = minimize(
        lambda x: -plain.logliks(kind, dict(zip(start, x, strict=True)), returns, ranges).sum(),
        list(start.values()),
        method="SLSQP",
        bounds=[(-5, 5) if name in ("mu", "lambda") else (1e-8, 1) for name in start],
        tol=1e-9,
    )
    assert fit.loglik == pytest.approx(-found.fun, abs=1e-5)


@pytest.mark.parametrize("kind", ["garch", "gjr", "heston-nandi"])
def test_closed_form_forecasts_are_the_means_of_simulated_futures(kind):
    returns, params = plain.sample(kind)[0].copy(), plain.truth(kind)
    returns.iloc[-1] = -6.0
    fit, random = Garch(kind).evaluate(params, returns), np.random.default_rng(0)
    h = np.full(200_000, fit.next_variance)
    for forecast in fit.forecast(12):
        assert abs(h.mean() - forecast) < 4 * h.std() / np.sqrt(len(h)) + 1e-9
        h = plain.step(kind, params, h, np.sqrt(h) * random.standard_normal(len(h)))


@pytest.mark.parametrize("scale", [1e-6, 0.01, 1e4])
@linear_kinds
def test_the_scale_of_returns_does_not_matter(kind, scale):
    returns, ranges = plain.sample(kind, "t")
    scaled, model = None if ranges is None else ranges * scale**2, Garch(kind, dist="t")
    fit, other = model.fit(returns, ranges), model.fit(returns * scale, scaled)
    powers = {"mu": 1, "omega": 2, "lambda": -1, "alpha": 2 * (kind == "heston-nandi")}
    units = [scale ** powers.get(name, 0) for name in fit.params.index]
    np.testing.assert_allclose(other.params, fit.params * units, 1e-5)
    np.testing.assert_allclose(other.std_errors(), fit.std_errors() * units, 1e-4)
    assert other.loglik == pytest.approx(fit.loglik - len(returns) * np.log(scale))
    rolled = model.roll(returns, Schedule(380), ranges).paths
    np.testing.assert_allclose(
        model.roll(returns * scale, Schedule(380), scaled).paths, rolled * scale**2, 1e-4
    )


def test_an_arma_roll_keeps_up_when_another_summit_becomes_the_highest():
    returns, model = 100 * log_returns(load("sp500")["close"]).iloc[-1400:-370], Garch(mean="arma")
    rolled = model.roll(returns, Schedule(1000)).objective.iloc[1000:]
    alone = [model.fit(returns.iloc[day : day + 1000]).loglik for day in range(30)]
    assert (rolled > np.array(alone) - 1e-4).all()


@pytest.mark.parametrize("schedule", [Schedule(370), Schedule(min_obs=370, refit=7), Schedule(380, 370, 4)])
@linear_kinds
def test_a_roll_is_a_fit_to_each_window_filtered_forward(kind, schedule):
    returns, ranges = plain.sample(kind)
    rolled = Garch(kind).roll(returns, schedule, ranges, horizon=3)
    assert rolled.paths.iloc[:370].isna().all(axis=None) and rolled.converged.iloc[370:].all()
    for start, stop, until in schedule.blocks(len(returns))[[0, 2, -1]]:
        window, seen, day = slice(start, stop), slice(start, until - 1), until - 1
        fit = Garch(kind).fit(returns.iloc[window], rows(ranges, window))
        assert rolled.objective.iloc[day] == pytest.approx(fit.loglik, abs=1e-6)
        params = rolled.params.iloc[day].to_dict()
        e = returns - params["mu"]
        h = plain.variances(
            kind, params, returns.iloc[seen], rows(ranges, seen), (e.iloc[window] ** 2).mean()
        )
        second = reference.expected_variance(kind, params, h[-1])
        np.testing.assert_allclose(
            rolled.paths.iloc[day], [h[-1], second, reference.expected_variance(kind, params, second)]
        )
        np.testing.assert_allclose(rolled.window_variances(50)[day - 370], h[-51:-1])
        np.testing.assert_allclose(
            rolled.window_residuals(50)[day - 370], e.iloc[seen][-50:] / h[-51:-1] ** 0.5
        )


@pytest.mark.parametrize("schedule", [Schedule(300), Schedule(min_obs=300, refit=7)])
@every_kind
def test_no_forecast_moves_when_its_own_day_or_a_later_one_does(kind, schedule):
    returns, ranges = plain.sample(kind)
    factor = np.where(np.arange(len(returns)) >= 349, 5.0, 1.0)
    before = Garch(kind).roll(returns, schedule, ranges, horizon=2).paths
    after = Garch(kind).roll(
        returns * factor, schedule, None if ranges is None else ranges * factor, horizon=2
    )
    pd.testing.assert_frame_equal(after.paths.iloc[:350], before.iloc[:350], check_exact=True)
    assert (after.paths.iloc[350] != before.iloc[350]).all()


def test_a_missing_last_return_asks_for_tomorrow():
    returns, _ = plain.sample()
    blank = returns.mask(returns.index == returns.index[-1])
    assert Garch().roll(blank, Schedule(390)).paths.equals(Garch().roll(returns, Schedule(390)).paths)


def test_results_do_not_depend_on_threads_or_on_where_progress_is_shown(monkeypatch):
    def roll(kind):
        returns, ranges = plain.sample(kind, n=600)
        return Garch(kind).roll(returns, Schedule(300), ranges).paths

    alone = [roll(kind) for kind in plain.TRUTH]
    monkeypatch.setattr(windows, "DAYS_PER_CALL", 7 * 300)
    together = Parallel(4, prefer="threads")(delayed(roll)(kind) for kind in plain.TRUTH)
    assert all(one.equals(other) for one, other in zip(alone, together, strict=True))


def shortfalls(model, returns, every):
    """How far the rolling fits' log-likelihoods lie below those of separate multi-start fits."""
    rolled = model.roll(returns, Schedule(700)).objective
    days = range(700, len(returns), every)
    return np.array([model.fit(returns.iloc[day - 700 : day]).loglik - rolled.iloc[day] for day in days])


@both_errors
@pytest.mark.parametrize("kind", ["garch", "gjr"])
def test_warm_starts_keep_up_as_the_crash_of_1987_enters_and_leaves(sp500, kind, dist):
    assert shortfalls(Garch(kind, dist=dist), sp500["1984":"1993"], 41).max() < 1e-4


@pytest.mark.parametrize("coin", ["btc", "etc", "eth", "ltc"])
def test_warm_starts_keep_up_on_coins(source, coin):
    returns = log_returns(source.load(f"kraken_{coin}usd_1d")["close"]["2017":"2021"])
    assert shortfalls(Garch(), returns, 23).max() < 1e-4


def test_bounds_are_reported():
    noise = pd.Series(np.random.default_rng(0).uniform(-1, 1, 600))
    growing = Garch().fit(noise * np.exp(np.arange(600) / 60))
    assert "persistence" in growing.on_bound and growing.converged and 0.999999 < growing.persistence < 1
    thin = Garch(dist="t").fit(noise)
    assert "nu" in thin.on_bound and np.isnan(thin.std_errors()["nu"]) and thin.summary().on_bound["nu"]
    rolled = Garch(dist="t").roll(noise, Schedule(590)).on_bound
    assert rolled["nu"].iloc[590:].all() and rolled.iloc[:590].isna().all(axis=None)
    assert not Garch().roll(plain.sample(n=2000)[0], Schedule(1990)).on_bound.any(axis=None)
    held = Garch("heston-nandi", lambda_bounds=(-5, 0.25)).fit(plain.sample("heston-nandi", n=800)[0])
    assert "lambda" in held.on_bound and held.params["lambda"] == pytest.approx(0.25)


def test_heston_nandi_converges_where_beta_is_zero_and_persistence_is_one(sp500):
    rolled = Garch("heston-nandi").roll(sp500["1953":"1958"], Schedule(700, refit=5))
    assert rolled.converged.all() and rolled.on_bound[["beta", "persistence"]].all(axis=1, skipna=False).any()


def test_calibrated_ranges_may_be_on_any_scale():
    returns, ranges = plain.sample("range", n=1000)
    model = Garch("range", calibrate=True)
    same, small = (model.roll(returns, Schedule(990), ranges * scale, horizon=20) for scale in (1, 0.01))
    np.testing.assert_allclose(small.paths, same.paths, 1e-5)
    np.testing.assert_allclose(small.params["alpha"], 100 * same.params["alpha"], 1e-4)
    fit = model.fit(returns, ranges / 4)
    assert fit.loglik == pytest.approx(Garch("range").fit(returns, ranges).loglik, abs=0.05)  # day one
    omega, alpha, beta = fit.params[["omega", "alpha", "beta"]]
    ratio = (ranges / 4).mean() / returns.var(ddof=0)
    assert fit.forecast(2000).iloc[-1] == pytest.approx(omega / (1 - alpha * ratio - beta), rel=1e-9)


def test_a_search_that_stops_short_says_so(monkeypatch):
    returns, _ = plain.sample()
    for name in ("SINGLE", "DAILY"):
        monkeypatch.setattr(
            garch,
            name,
            SearchOptions(first_starts=8, refit_starts=0, break_starts=0, tolerance=1e9, merge_distance=0.0),
        )
    assert not Garch().fit(returns).converged
    assert not Garch().roll(returns, Schedule(390)).converged.any()


RETURNS = plain.sample(n=60)[0]
PARAMS = plain.truth("garch")


@pytest.mark.parametrize(
    "call, cause",
    [
        (lambda: Garch("figarch"), "kind must be one of"),
        (lambda: Garch(dist="cauchy"), "dist must be one of"),
        (lambda: Garch(mean="ar"), "mean must be one of"),
        (lambda: Garch(calibrate=True), "has ranges"),
        (lambda: Garch("range", calibrate=True).fit(RETURNS, 0 * RETURNS), "all zero"),
        (lambda: Garch(dist="t").fit(RETURNS, start=PARAMS | {"nu": 2}), "nu above 2"),
        (lambda: Garch().fit(RETURNS).tail(1), "between 0 and 1"),
        (lambda: Garch(start=0.0), "must be positive"),
        (lambda: Garch(lambda_bounds=(0, 1)), "has a lambda"),
        (lambda: Garch("heston-nandi", lambda_bounds=(1, 0)), "a lower and an upper"),
        (lambda: Garch().fit(RETURNS.to_numpy()), "pandas Series"),
        (lambda: Garch().fit(RETURNS.astype(str)), "of numbers"),
        (lambda: Garch().fit(RETURNS.iloc[:19]), "at least 20 days"),
        (lambda: Garch().fit(RETURNS.iloc[:0]), "at least 20 days"),
        (lambda: Garch().fit(RETURNS.iloc[::-1]), "oldest first"),
        (lambda: Garch().fit(RETURNS.shift()), "2000-01-03.* has nan"),
        (lambda: Garch().fit(RETURNS / 0), "inf"),
        (lambda: Garch().fit(RETURNS * 0 + 0.1), "constant"),
        (lambda: Garch().fit(RETURNS * 1e-200), "rescale"),
        (lambda: Garch().fit(RETURNS, RETURNS**2), "no other kind"),
        (lambda: Garch("range").fit(RETURNS), "ranges are needed"),
        (lambda: Garch("range").fit(RETURNS, RETURNS), "is negative"),
        (lambda: Garch("range").fit(RETURNS, RETURNS.iloc[1:] ** 2), "same days"),
        (lambda: Garch().fit(RETURNS).forecast(0), "horizon"),
        (lambda: Garch().fit(RETURNS).std_errors("outer"), "hessian or sandwich"),
        (lambda: Garch().evaluate({"omega": 1}, RETURNS), "the parameters are mu, omega"),
        (lambda: Garch().evaluate(PARAMS | {"alpha": -0.1}, RETURNS), "at least 0"),
        (lambda: Garch().roll(RETURNS, Schedule(60)), "none of 60"),
        (lambda: Garch().roll(RETURNS, Schedule(30), horizon=0), "horizon"),
        (lambda: Garch().roll(RETURNS * (np.arange(60) < 25), Schedule(30)), "constant from 2000-02-07"),
    ],
)
def test_bad_input_is_refused_with_its_cause(call, cause):
    with pytest.raises(InputError, match=cause):
        call()


@pytest.mark.slow
def test_a_read_only_install_compiles_once(tmp_path):
    package = tmp_path / "replication"
    shutil.copytree(Path(replication.__file__).parent, package, ignore=shutil.ignore_patterns("__pycache__"))
    installed = sorted(package.rglob("*"))
    # The search takes seconds to compile, so this install is given ours. The rest it compiles itself.
    Garch().fit(plain.sample()[0])
    ours = Path(search.minimise.stats.cache_path)
    shutil.copytree(ours, tmp_path / "cache" / "compiled" / ours.name)
    script = """
import plain_garch
from replication.models.garch import model as garch
from replication.models.garch._engine import machine, search, windows
translated, translate = [], machine._translate
machine._translate = lambda *call: translated.append(call) or translate(*call)
garch.Garch().fit(plain_garch.sample()[0])
kernels = search.minimise, windows._moments
print(garch.__file__, len(translated) + sum(len(kernel.stats.cache_misses) for kernel in kernels), sep="\\n")
"""
    environment = os.environ | {
        "PYTHONPATH": str(Path(plain.__file__).parent),
        "PYTHONDONTWRITEBYTECODE": "1",
        "REPLICATION_CACHE": str(tmp_path / "cache"),
    }

    def run():
        done = subprocess.run(
            [sys.executable, "-c", script], cwd=tmp_path, env=environment, capture_output=True, text=True
        )
        assert done.returncode == 0, done.stderr
        return done.stdout.splitlines()

    try:
        for path in (package, *installed):
            path.chmod(0o555)
        (_, at_first), (used, compiled) = run(), run()
    finally:
        for path in (package, *installed):
            path.chmod(0o755)
    assert Path(used).resolve().is_relative_to(package.resolve()) and int(at_first) > 0 and compiled == "0"
    assert sorted(package.rglob("*")) == installed  # permissions do not stop the root user
