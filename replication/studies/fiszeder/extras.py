"""What only the chapter's pages need: checks of printed tables against one another, and simulations."""

import numpy as np
import pandas as pd

from replication._support.cache import cached
from replication.evaluation.backtest import mcneil_frey, relative_shortfall
from replication.evaluation.coverage import generalized_markov, geometric, kupiec
from replication.evaluation.risk import empirical_tail, standard_tail
from replication.models.garch.bounded import BoundedGarch
from replication.models.garch.model import Garch
from replication.models.garch.simulation import simulate_garch
from replication.studies.fiszeder.design import COINS, PAIRS, PROPOSED
from replication.studies.fiszeder.results.backtests import FIRM_TABLES
from replication.studies.fiszeder.tables import printed

TRUTH = {"omega": 0.1, "alpha": 0.1, "beta": 0.8}
DAYS, OUTLIER_SHARE, OUTLIER_SIZE = 1500, 0.02, 7.0
TEST_DAYS, TEST_P, DRAWS = 1000, 0.01, 499
NORMAL_TAIL = standard_tail(TEST_P)
MARKET = {"omega": 0.05, "alpha": 0.15, "beta": 0.8, "nu": 5.0}


def loss_ratios() -> pd.DataFrame:
    """Table 9's ratios beside what Table 7 implies if it prints means or their roots, and Table 10's."""
    table_7, table_9, table_10 = map(printed, ("7", "9", "10"))
    rows = {}
    for coin in COINS:
        for model, other in PAIRS:
            ratio = table_7.loc[model, f"{coin} | HMSE"] / table_7.loc[other, f"{coin} | HMSE"]
            cell = f"{model} | {other}", f"{coin} | Loss ratio"
            rows[coin, model, other] = [table_9.loc[cell], ratio, ratio**2, table_10.loc[cell]]
    return pd.DataFrame(rows, index=["Table 9", "Ratio from Table 7", "Its square", "Table 10"]).T


def swapped_rows() -> pd.DataFrame:
    """The four firm's losses of the proposed models on LTC, from Tables 21 to 24."""
    tables = {loss: printed(table)[f"LTC | {loss}"] for table, loss in FIRM_TABLES.items()}
    return pd.DataFrame(tables).loc[list(PROPOSED)]


@cached
def recovery(samples: int, seed: int) -> pd.DataFrame:
    """Estimates from Gaussian GARCH and range-GARCH paths, as they are and with outliers laid on top.

    An outlier replaces a day's return by ``OUTLIER_SIZE`` conditional standard deviations, and leaves the
    later variances alone. The robust fits use Muler and Yohai's constants for normal errors.
    """
    random = np.random.default_rng(seed)
    rows = {}
    for kind, name in (("garch", "GARCH"), ("range", "RGARCH")):
        likelihood, robust = Garch(kind, mean="zero"), BoundedGarch(kind, k=5.02, a=4.0, loss="m1")
        for sample in range(samples):
            path = simulate_garch(TRUTH, DAYS, seed=int(random.integers(2**31)), kind=kind)
            jumps = OUTLIER_SIZE * np.sqrt(path["variance"]) * random.choice([-1, 1], DAYS)
            for data, share in (("Clean", 0.0), ("Outliers", OUTLIER_SHARE)):
                hit = random.random(DAYS) < share
                returns = path["return"].mask(hit, jumps)
                ranges = path["range"].mask(hit, jumps**2 / (4 * np.log(2))) if kind == "range" else None
                for method, model in (("Likelihood", likelihood), ("Bounded M", robust)):
                    fit = model.fit(returns, ranges)
                    level = np.mean(fit.variance / path["variance"])
                    rows[name, data, method, sample] = {**fit.params[list(TRUTH)], "level": level}
    return pd.DataFrame(rows).T.rename_axis(["model", "data", "method", "sample"])


@cached
def backtests(samples: int, seed: int) -> pd.DataFrame:
    """How often each backtest rejects at 5%, on ``TEST_DAYS`` of GARCH returns with t errors."""
    nu = MARKET["nu"]
    long_run = empirical_tail(simulate_garch(MARKET, 200 * TEST_DAYS, seed=seed)["return"], TEST_P)
    normal_quantile, normal_shortfall = NORMAL_TAIL
    rejections: dict[str, list[np.ndarray]] = {}
    for sample in range(samples):
        path = simulate_garch(MARKET, TEST_DAYS, seed=seed + 1 + sample)
        returns, volatility = path["return"].to_numpy(), np.sqrt(path["variance"].to_numpy())
        quantile, shortfall = np.outer(standard_tail(TEST_P, nu), volatility)
        designs = {
            "The true tail": (quantile, shortfall),
            "60% of the true variance": (0.6**0.5 * quantile, 0.6**0.5 * shortfall),
            "A constant tail": tuple(np.full(TEST_DAYS, level) for level in long_run),
            "True quantile, thin tail beyond": (quantile, quantile * normal_shortfall / normal_quantile),
        }
        for design, (q, e) in designs.items():
            tests = [
                kupiec(returns, q, TEST_P),
                generalized_markov(returns, q),
                geometric(returns, q),
                mcneil_frey(returns, q, e, scale=volatility, draws=DRAWS, seed=sample),
                relative_shortfall(returns, q, e, draws=DRAWS, seed=sample),
            ]
            rejections.setdefault(design, []).append(np.array([test.pvalue < 0.05 for test in tests]))
    rates = [np.mean(found, axis=0) for found in rejections.values()]
    return pd.DataFrame(rates, index=list(rejections), columns=["Kupiec", "Markov", "Geometric", "U", "Uᴱˢ"])
