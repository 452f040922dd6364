"""What only the pages need: diagnostics of the printed numbers, and tests that the paper does not run."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import product

import numpy as np
import pandas as pd

from replication.evaluation import christoffersen, diebold_mariano, kupiec, qlike_score, squared_error
from replication.models.garch.results import GarchFit
from replication.studies.pan import design as paper
from replication.studies.pan import results as study
from replication.studies.pan.design import GARCH, HESTON_NANDI, KERNEL_EWMA, KERNEL_GARCH, KINDS, Design
from replication.studies.pan.results import MODELS, Comparison, Results
from replication.studies.pan.tables import PARAMETERS, printed

FIRST_VARIANCES = {"sample": "Sample variance", "backcast": "Early days"}
RUNNING_MEAN = "Running mean"
# For each predictor, the colour and the style of its line.
LINES = {HESTON_NANDI: ("#8c564b", "-"), KERNEL_GARCH: ("#d55e00", "-"), KERNEL_EWMA: ("#0b6fa4", "--")} | {
    name: (colour, style)
    for colour, names in (("#117733", paper.SELECTED), ("#7b3294", paper.AGGREGATED))
    for name, style in zip(names, ("-", "--", ":"), strict=True)
}
SAME_DAY = "Kernel (same-day GARCH vol)"


def at_printed(name: str, returns: pd.Series, start: str = "sample") -> GarchFit:
    """A model's variances and likelihood at the estimates of Table 2."""
    params = printed("2").loc[name].dropna().rename({label: key for key, label in PARAMETERS.items()})
    return replace(MODELS[name], start=start).evaluate(params, returns)


def bare_likelihood(fit: GarchFit) -> float:
    """The log-likelihood without its constant, as in the paper's equation 19."""
    return float(fit.loglik + fit.nobs * np.log(2 * np.pi) / 2)


def likelihoods(returns: pd.Series) -> pd.DataFrame:
    """The likelihood at the printed estimates and at ours, under two starts of the recursion."""
    rows = {}
    for (name, model), (start, label) in product(MODELS.items(), FIRST_VARIANCES.items()):
        theirs = bare_likelihood(at_printed(name, returns, start))
        best = bare_likelihood(replace(model, start=start).fit(returns))
        rows[name, label] = {"At Table 2": theirs, "Maximum": best, "Shortfall": best - theirs}
    return pd.DataFrame.from_dict(rows, orient="index")


def asymmetry_profile(returns: pd.Series, shifts: Sequence[float]) -> pd.Series:
    """Heston-Nandi's best likelihood with λ held at each of ``shifts``."""
    fits = (replace(MODELS[HESTON_NANDI], lambda_bounds=(shift, shift)).fit(returns) for shift in shifts)
    return pd.Series([bare_likelihood(fit) for fit in fits], index=list(shifts))


def running_mean(race: Comparison) -> pd.Series:
    """The mean of the target over all days known when the forecast is made: no model at all."""
    return race.target.expanding().mean().shift(race.horizon)


def lead(loss: pd.Series, benchmark: pd.Series, horizon: int = 1) -> dict[str, float]:
    """Total ``loss`` as a fraction above the ``benchmark``'s, and the two-sided Diebold-Mariano p-value."""
    test = diebold_mariano(loss, benchmark, lags=None if horizon == 1 else 2 * horizon)
    return {"Against GARCH": loss.sum() / benchmark.sum() - 1, "p-value": test.pvalue}


def fit_to_table(returns: pd.Series, starts: Sequence[int], lowest: Sequence[float]) -> pd.DataFrame:
    """The largest relative gap to Table 3's six EWMA losses, by start (rows) and grid of decays."""
    grids = {f"From {low:.2f}": paper.decays_from(low) for low in lowest} | {
        "Klemelä's": paper.KLEMELA_DECAYS
    }
    theirs, gaps = printed("3")["CSSPE"], {}
    for start, (name, decays) in product(starts, grids.items()):
        forecasts = study.moving_averages(returns, Design(start=start, decays=decays))
        totals = squared_error(returns**2, forecasts).iloc[start:].sum()
        gaps[start, name] = (totals / theirs - 1).abs().max()
    return pd.Series(gaps).unstack(sort=False)


def benchmarks(results: Results) -> pd.DataFrame:
    """One-day losses of the two GARCH models under several schemes, and the kernel's lead over GARCH's."""
    returns, race, start = results.returns, results.one_day, results.design.start

    def refits(every: int, window: int = 0) -> dict[str, pd.Series]:
        design = results.design.changed(first_fit=min(start, 200), refit=every, window=window)
        return {name: model.forecast() for name, model in Results(results.prices, design).refitted.items()}

    schemes = {
        "Refitted daily (ours)": race.forecasts[list(MODELS)],
        "Refitted every two weeks": refits(14),
        **{
            f"Last {window} days, {often}": refits(every, window)
            for window, (often, every) in product((540, 365), (("daily", 1), ("every two weeks", 14)))
        },
        "Fitted once, at the start": refits(len(returns)),
        "Whole-sample estimates": {name: fit.variance for name, fit in results.fits.items()},
        "Estimates of Table 2": {name: at_printed(name, returns).variance for name in MODELS},
        "Refitted daily, used a day late": race.forecasts[list(MODELS)].shift(),
    }
    rows = {}
    for name, forecasts in schemes.items():
        losses = squared_error(race.target, pd.DataFrame(forecasts)).loc[race.losses.index]
        rows[name] = {**losses.sum(), **lead(race.losses[KERNEL_GARCH], losses[GARCH])}
    return pd.DataFrame.from_dict(rows, orient="index").rename(columns={"Against GARCH": "Kernel's lead"})


def readings(results: Results) -> pd.DataFrame:
    """The kernels' one-day losses against GARCH's, for each state, rank rule and way to set the bandwidth."""
    returns, race = results.returns, results.one_day
    variances = {
        KERNEL_EWMA: None,
        KERNEL_GARCH: results.fits[GARCH].variance,
        "Kernel (past-only GARCH vol)": race.forecasts[GARCH],
        SAME_DAY: results.fits[GARCH].variance.shift(),
    }
    rankings = {"Kept": "frozen", "Afresh": "past", "Whole sample": "sample"}
    rules: dict[str, dict] = {
        "CV, all errors": {"bandwidth_rule": "cross-validated", "tune_early": True},
        "CV from t₀": {"bandwidth_rule": "cross-validated", "tune_early": False},
        "Reference rule": {"bandwidth_rule": "reference"},
    }
    rows = {}
    for name, ranking, rule in product(variances, rankings, rules):
        design = results.design.changed(ranks=rankings[ranking], record_days=0, **rules[rule])
        family = study.by_bandwidth(study.states(returns, variances[name], design), race.target, 1, design)
        losses = study.score_forecasts(race.target, 1, race.forecasts[[GARCH]], {name: family}, design).losses
        rows[name, ranking, rule] = lead(losses[name], losses[GARCH])
    return pd.DataFrame.from_dict(rows, orient="index")


def exceedances(results: Results) -> pd.DataFrame:
    """How often each one-day VaR was exceeded, with two tests of its coverage."""
    rows, models = {}, (GARCH, results.design.var_kernel)
    for p in (0.01, 0.05):
        for (inversion, race), model in product(results.var[p, 1].items(), models):
            days = race.losses.index
            outcome, quantile = race.target.loc[days], race.forecasts.loc[days, model]
            rows[f"{p:.0%}", inversion, model] = {
                "Exceedances": (outcome < quantile).sum(),
                "Expected": p * len(outcome),
                "Kupiec p": kupiec(outcome, quantile, p).pvalue,
                "Christoffersen p": christoffersen(outcome, quantile, p).pvalue,
            }
    return pd.DataFrame.from_dict(rows, orient="index")


def gains(results: Results) -> dict[tuple[str, str], float]:
    """The GARCH-state kernel's one-day gain under two losses, with two-sided Diebold-Mariano p-values."""
    comparison, found = results.one_day, {}
    for label, loss in (("Squared error", squared_error), ("QLIKE", qlike_score)):
        losses = loss(comparison.target, comparison.forecasts).loc[comparison.losses.index]
        kernel, garch = losses[KERNEL_GARCH], losses[GARCH]
        found[label, "Gain"] = 100 * (garch - kernel).mean() / (1 if label == "QLIKE" else garch.mean())
        found[label, "p-value"] = diebold_mariano(kernel, garch).pvalue
    return found


def held(results: Results, window: int, every: int, search: str = "maximum") -> dict[str, float]:
    """What follows if the two GARCH models are refitted now and then, and their forecasts held in between.

    Gives their one-day losses, and the per cent of GARCH's loss that our kernel then saves elsewhere. No
    model is refitted more often than the design's own, which keeps the short form short.
    """
    returns, design, paths = results.returns, results.design, {}
    for name in KINDS:
        made = {}
        for day in range(design.first_fit, len(returns), max(every, design.refit)):
            fit = study.estimate(returns.iloc[:day].tail(window), name, search, design.lambda_bound)
            made[returns.index[day]] = fit.forecast(design.horizon)
        paths[name] = pd.DataFrame(made).T.reindex(returns.index).ffill()
    near = pd.DataFrame({name: path[1] for name, path in paths.items()})
    found = squared_error(returns**2, near).iloc[design.start :].sum().to_dict()
    far = squared_error(returns**2, paths[GARCH][design.horizon].shift(design.horizon - 1))
    kernel = results.tenth_day.losses[KERNEL_GARCH]
    found["Tenth day"] = 100 * (1 - kernel.sum() / far[kernel.index].sum())
    for name, each in results.value_at_risk(replace(results.one_day, forecasts=near), 0.01).items():
        found[f"VaR, {name}"] = -100 * each.relative[design.var_kernel]
    return found


def stopping_lambda(returns: pd.Series, first: float) -> float:
    """Where L-BFGS-B leaves Heston-Nandi's λ, from the inferred starting values with λ at ``first``."""
    return study.stopping_point(returns, (*study.STARTS["heston-nandi"][:3], first))["lambda"]
