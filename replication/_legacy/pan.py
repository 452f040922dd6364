"""What earlier releases of the chapter on Pan (2026) offered, and nothing of ours uses now."""

import numpy as np
import pandas as pd
from arch.univariate import GARCH as ARCH_GARCH
from arch.univariate import ZeroMean

from replication.evaluation import diebold_mariano, model_confidence_set, qlike_score, squared_error
from replication.studies.pan import design as paper
from replication.studies.pan import results as study
from replication.studies.pan.design import GARCH, KERNEL_GARCH, Design
from replication.studies.pan.extras import RUNNING_MEAN, lead, running_mean
from replication.studies.pan.results import Comparison, Results

DESIGNS = {
    "Ours": paper.RECONSTRUCTION,
    "No look-ahead": paper.CORRECTED,
    "Ranked afresh": Design(ranks="past"),
    "Tuned from t₀": Design(tune_early=False),
    "Early start": Design(start=60, decays=paper.KLEMELA_DECAYS),
    "Late start": Design(start=365),
}


def leads(results: Results) -> pd.DataFrame:
    """Each of the paper's comparisons of the GARCH-state kernel with GARCH, tested."""
    races = {
        "Next day": results.one_day,
        "Tenth day": results.tenth_day,
        "Ten-day return": results.ten_day_sum,
    }
    for (p, days), inversions in results.var.items():
        span = "one day" if days == 1 else "ten days"
        races |= {f"{p:.0%} VaR, {span}, {name}": race for name, race in inversions.items()}
    rows = {}
    for name, race in races.items():
        kernel = results.design.var_kernel if "VaR" in name else KERNEL_GARCH
        rows[name] = lead(race.losses[kernel], race.losses[GARCH], race.horizon)
    return pd.DataFrame.from_dict(rows, orient="index")


def by_start(race: Comparison, *, step: int = 10, fewest: int = 250) -> pd.DataFrame:
    """The GARCH-state kernel's lead, were scoring to begin on a later day. The forecasts stay the same."""
    kernel, garch = race.losses[KERNEL_GARCH], race.losses[GARCH]
    rows = {
        kernel.index[first]: lead(kernel.iloc[first:], garch.iloc[first:], race.horizon)
        for first in range(0, len(kernel) - fewest + 1, step)
    }
    return pd.DataFrame.from_dict(rows, orient="index")


def verdicts_by_design(results: Results) -> pd.DataFrame:
    """Whether each claim (rows) holds under each of ``DESIGNS``."""
    claims = {name: results.under(design).claims for name, design in DESIGNS.items()}
    return pd.DataFrame({name: {c.finding: bool(c.holds) for c in each} for name, each in claims.items()})


def without_residuals(results: Results, first: str, last: str) -> dict[str, Comparison]:
    """The one-day 1% value at risk, when neither model's residuals of these dates enter its quantile."""
    race = results.one_day
    kept = ~race.target.index.to_series().between(first, last)
    sides = race.forecasts[[GARCH]], race.candidates[results.design.var_kernel]
    garch, family = (side.where(kept, axis=0) for side in sides)
    return study.score_quantiles(results.returns, 1, garch, family, 0.01, results.design)


def arch_estimates(returns: pd.Series) -> pd.Series:
    """GARCH as the arch package fits it, on returns scaled to unit variance."""
    scale = returns.std()
    fitted = ZeroMean(returns / scale, volatility=ARCH_GARCH()).fit(disp="off")
    return pd.Series(fitted.params.to_numpy() * [scale**2, 1, 1], index=["omega", "alpha", "beta"])


def stalled_forecasts(returns: pd.Series, kind: str, first: int, refit: int) -> pd.Series:
    """One-day forecasts when this search is rerun on all earlier days, every ``refit`` days."""
    values, forecasts = returns.to_numpy(dtype=float, copy=True), np.full(len(returns), np.nan)
    for day in range(first, len(returns), refit):
        known = returns.iloc[:day]
        params = study.stopping_point(known, study.STARTS[kind]).to_numpy(copy=True)
        forecasts[day : day + refit] = study.variances(params, values, known.var(ddof=0))[day : day + refit]
    return pd.Series(forecasts, returns.index)


def significance(race: Comparison, *, seed: int = 0) -> pd.DataFrame:
    """Tests against GARCH and confidence sets under two losses, with the running mean as an entrant."""
    forecasts = race.forecasts.assign(**{RUNNING_MEAN: running_mean(race)})
    columns = {}
    for label, loss in (("Squared error", squared_error), ("QLIKE", qlike_score)):
        losses = loss(race.target, forecasts).loc[race.losses.index]
        means, rivals = losses.mean(), losses.drop(columns=GARCH)
        gap = means - means[GARCH]
        columns[label, "Against GARCH"] = gap if label == "QLIKE" else gap / means[GARCH]
        columns[label, "DM p"] = pd.Series(
            {n: diebold_mariano(rivals[n], losses[GARCH]).pvalue for n in rivals}
        )
        columns[label, "MCS p"] = model_confidence_set(losses, seed=seed)
    return pd.DataFrame(columns, index=forecasts.columns)
