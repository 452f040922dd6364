"""The same GARCH fits by the arch and scivol packages, and the check that ours are no worse."""

import warnings
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import pandas as pd
from arch import arch_model

from benchmarks.job import Disagreement, require_equal
from replication.models.garch.laws import LAWS
from replication.models.garch.model import Garch
from replication.models.schedule import Rolling

WINDOW = 700
EVERY, RUN = 10, 20  # a peer fits one window in EVERY, in runs of RUN days, so that its warm starts count
ALLOWED_SHORTFALL = 1e-4

# From a model, a window and the last window's parameters to the log-likelihood and the parameters.
Fit = Callable[[Garch, np.ndarray, Any], tuple[float, np.ndarray]]


def arch_fit(model: Garch, window: np.ndarray, last: Any) -> tuple[float, np.ndarray]:
    """arch's fit, with a constant mean and its backcast."""
    options: Any = {
        "vol": "EGARCH" if model.kind == "egarch" else "GARCH",
        "dist": model.dist.replace("-", ""),
    }
    peer = arch_model(window, o=int(model.kind != "garch"), rescale=False, **options)
    fit = peer.fit(disp="off", starting_values=last, show_warning=False)
    return fit.loglikelihood, fit.params.to_numpy()


def scivol_fit(model: Garch, window: np.ndarray, last: Any) -> tuple[float, np.ndarray]:
    """scivol's fit, which has no mean, and whose first variance is the mean square."""
    import scivol  # it has no wheel for Intel Macs

    kind = {"garch": scivol.GARCH, "gjr": scivol.GJRGARCH, "egarch": scivol.EGARCH}[model.kind]
    law = {"normal": scivol.Normal, "t": scivol.StudentT, "skew-t": scivol.SkewT, "ged": scivol.GED}[
        model.dist
    ]
    fit = (kind(1, 1) + law()).fit(window, initial_params=last)
    return fit.log_likelihood, fit.params


def refits(fit: Fit, model: Garch, returns: pd.Series, days: Sequence[int] | None = None) -> pd.DataFrame:
    """A peer's ``loglik`` and parameters on the window before each of ``days``. It makes no forecasts."""
    if days is None:
        days = [day for day in range(WINDOW, len(returns)) if (day - WINDOW) % (EVERY * RUN) < RUN]
    values, rows, params = returns.to_numpy(copy=True), [], None
    with warnings.catch_warnings(action="ignore"):  # arch drops a start that lies outside its new bounds
        for day in days:
            loglik, params = fit(model, values[day - WINDOW : day], params)
            rows.append([loglik, *params])
    return pd.DataFrame(rows, days, ["loglik", *model.names])


def in_our_terms(model: Garch, theirs: pd.DataFrame) -> pd.DataFrame:
    """Both peers measure skew as Hansen does, and arch centres EGARCH's ``|z|`` as if it were normal."""
    p = theirs[model.names].copy()
    if "xi" in p:
        p["xi"] = np.sqrt((1 + p["xi"]) / (1 - p["xi"]))
    if model.kind == "egarch" and model.start == "backcast" and "nu" in p:
        p["omega"] += p["alpha"] * (LAWS[model.dist].mean_size(p["nu"]) - LAWS["normal"].mean_size())
    return p


def leads(model: Garch, ours: Rolling, theirs: pd.DataFrame) -> pd.Series:
    """Our log-likelihood less the peer's, on the windows where its estimate is one that our model allows."""
    lead = ours.objective.iloc[theirs.index].to_numpy() - theirs["loglik"]
    if model.kind == "egarch":
        return lead[(theirs["alpha"] >= 0) & (theirs["beta"] >= 0)]
    return lead[theirs["alpha"] + theirs.get("gamma", 0) / 2 + theirs["beta"] < 1 + 1e-6]


def check(model: Garch, returns: pd.Series, ours: Rolling, theirs: pd.DataFrame) -> str:
    """Each must report the same likelihood function, and our maximum may not fall short of the peer's."""
    lead, converted = leads(model, ours, theirs), in_our_terms(model, theirs)
    if lead.empty:
        raise Disagreement("none of the peer's estimates is one that our model allows")
    for day in lead.index[::RUN]:
        window, own = returns.iloc[day - WINDOW : day], converted.loc[day]
        own = own.mask(own.between(-1e-8, 0) & own.index.isin(["alpha", "beta"]), 0.0)  # a bound, just missed
        found = [model.evaluate(p, window).loglik for p in (ours.params.iloc[day], own)]
        require_equal([ours.objective.iloc[day], theirs["loglik"][day]], found, 1e-8)
    if not lead.min(skipna=False) >= -ALLOWED_SHORTFALL:
        raise Disagreement(f"our log-likelihood is {-lead.min():.1e} below the peer's on one window")
    higher, apart = (lead > ALLOWED_SHORTFALL).sum(), len(theirs) - len(lead)
    summary = f"at most {max(-lead.min(), 0):.0e} lower; over 1e-04 higher on {higher} of {len(lead)}"
    return "log-likelihood " + summary + (f"; {apart} more lie outside our limits" if apart else "")
