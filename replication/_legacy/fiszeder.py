"""What earlier releases offered of Fiszeder, Małecka and Molnár's study, and the book no longer uses."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from scipy.signal import lfilter

from replication._support.cache import cached
from replication.evaluation import giacomini_white, rossi_sekhposyan
from replication.evaluation.encompassing import encompassing
from replication.evaluation.risk import rescale
from replication.studies.fiszeder.causes import bounded
from replication.studies.fiszeder.design import AS_PUBLISHED, ROBUST, Design
from replication.studies.fiszeder.extras import NORMAL_TAIL, TEST_DAYS, TEST_P
from replication.studies.fiszeder.results import estimates
from replication.studies.fiszeder.sample import Coin
from replication.studies.fiszeder.tables import printed


@cached
def against_search(
    coin: Coin, days: dict[str, pd.DataFrame], windows: int, starts: int, design: Design = AS_PUBLISHED
) -> pd.DataFrame:
    """On windows drawn at random, the rolling fit beside a search of the same loss from ``starts`` points.

    ``excess`` is how far the rolling fit's loss, summed over the window, lies above the search's, and
    ``forecast`` the relative gap between their forecasts.
    """
    random, rows = np.random.default_rng(design.seed), {}
    for name in ROBUST:
        chosen, fits = estimates.estimator(name, design), days[name]
        refitted = np.flatnonzero(fits["objective"].diff() != 0)
        for first in random.permutation(refitted)[:windows]:
            data, rolled = estimates.inputs(coin, chosen, slice(first, first + coin.window)), fits.iloc[first]
            best = bounded(chosen).search(*data, mean=rolled["mu"], starts=starts, seed=design.seed + 1)
            rows[name, fits.index[first]] = {
                "excess": coin.window * (rolled["objective"] - best.objective),
                "forecast": abs(rolled["variance"] / best.next_variance - 1),
            }
    return pd.DataFrame.from_dict(rows, orient="index")


def against_printed(coin: Coin, design: Design = AS_PUBLISHED) -> pd.DataFrame:
    """For each robust model with normal errors, the loss at Table 6's estimates and the lowest that we find.

    Both are of Table 6's own loss, summed over the days, around the printed mean, and given for each filter.
    """
    rows = {}
    for name in ROBUST[::2]:
        theirs = printed("6").loc[name].set_axis(list(estimates.PARAMETERS))
        chosen = estimates.table_6_estimator(name, design)
        model, data = bounded(chosen), estimates.inputs(coin, chosen, estimates.whole_sample(design))
        for which in ("plain", "bounded"):
            at_theirs = model.evaluate(theirs, *data, bounded=which == "bounded")
            ours = replace(model, filter=which, guess=None).fit(*data, mean=theirs["mu"])
            rows[name, which] = {
                "Loss | printed": len(data[0]) * at_theirs.objective,
                "Loss | our minimum": len(data[0]) * ours.objective,
                **{
                    f"{symbol} | {who}": params[key]
                    for key, symbol in (("alpha", "α"), ("beta", "β"))
                    for who, params in (("printed", theirs), ("ours", ours.params))
                },
            }
    return pd.DataFrame(rows).T


@cached
def encompassing_tests(samples: int, seed: int) -> pd.DataFrame:
    """How often the tests reject at 10%, when the first forecast is the truth and the second a noisy copy.

    Every version of the tests sees the same ``samples`` of ``TEST_DAYS`` normal returns.
    """
    versions: dict[str, dict[str, Any]] = {
        "Bootstrap": {},
        "Wald": {"method": "wald"},
        "Wald, narrow": {"method": "wald", "error_factor": 1 / AS_PUBLISHED.narrowing},
    }
    random, found = np.random.default_rng(seed), np.zeros((len(versions), 4))
    for sample in range(samples):
        variance, noise = random.lognormal(0, 0.6, (2, TEST_DAYS))
        returns = np.sqrt(variance) * random.standard_normal(TEST_DAYS)
        true, noisy = (rescale(pd.Series(each), *NORMAL_TAIL) for each in (variance, variance * noise))
        for row, options in zip(found, versions.values(), strict=True):
            test = encompassing(returns, true, noisy, TEST_P, draws=199, seed=sample, **options)
            row += np.array([*test.joint, *test.auxiliary]) < 0.1
    columns = [f"{test} | {null} null" for test in ("Joint", "Auxiliary") for null in ("true", "false")]
    return pd.DataFrame(found / samples, index=list(versions), columns=columns)


def middle_cut() -> pd.DataFrame:
    """Table 16 at a cut of 0.3, beside its two neighbours and Table 14's entry for the other order of k."""
    cuts, order = printed("16")[["Cut 0.2", "Cut 0.3", "Cut 0.4"]], Design.cut_k_order
    return cuts.assign(**{f"Table 14, k at {order}": printed("14")[f"a at 0.99 | k at {order}"]})


@cached
def comparison_tests(samples: int, seed: int) -> pd.DataFrame:
    """How often each test rejects at 5%, on ``TEST_DAYS`` Gaussian loss differences of five kinds."""
    random = np.random.default_rng(seed)
    second_half = np.sign(np.arange(TEST_DAYS) - TEST_DAYS / 2)
    rejections: dict[str, list[list[bool]]] = {}
    for _ in range(samples):
        surprise, noise = random.standard_normal((2, TEST_DAYS))
        inside = 1 + surprise
        designs = {
            "No difference": noise,
            "The lead changes hands halfway": noise + 0.15 * second_half,
            "A lead that the fit foretells": noise + 0.15 * inside,
            "A lead that it does not": noise + 0.15 * (1 - surprise),
            "No lead, autocorrelation 0.5": lfilter([1], [1, -0.5], noise),
        }
        for design, outside in designs.items():
            parts = vars(rossi_sekhposyan(outside, inside, seed=seed)).values()
            tests = [giacomini_white(outside, 0.0), *parts]
            rejections.setdefault(design, []).append([test.pvalue < 0.05 for test in tests])
    columns = ["Giacomini-White", "Time variation", "Predictive content", "Over-fitting"]
    rates = [np.mean(found, axis=0) for found in rejections.values()]
    return pd.DataFrame(rates, index=list(rejections), columns=columns)
