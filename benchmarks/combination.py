"""How well ``combination`` forecasts 31 stock indices: ``python -m benchmarks.combination [--markets]``.

It was designed on every third index, in alphabetical order. The others test it.

``--ranges`` tries ``log-har-range`` as one more member. Those indices have no highs and lows, so it is tried
on the three markets that checked the first range member, and tested on three others. It joins if it lowers
QLIKE on at least two of each three.
"""

import sys

import pandas as pd
from arch.data import nasdaq

from replication._support.progress import track
from replication.data.catalogue import INDICES
from replication.data.source import load
from replication.evaluation.comparison import diebold_mariano
from replication.forecasting.contest import hold
from replication.forecasting.days import Plan
from replication.forecasting.families import POOL
from replication.forecasting.registry import COMBINATION, MODELS
from replication.forecasting.sample import make_sample
from replication.forecasting.tails import Risk

DEVELOPMENT = INDICES[::3]
PLAN = Plan(window=1000, first=1000, refit=50)
RISK = Risk(0.99, smooth=True)
INPUTS = {"closes": ["return"], "realized variance": ["return", "rv"]}
RIVALS = ("garch", "gjr-t")
CANDIDATE = "log-har-range"
WINS, RATES = 0.9, (0.008, 0.012)


def score(days: pd.DataFrame) -> dict[str, float]:
    """One market's QLIKE less each rival's, and its backtest."""
    contest = hold(days, [COMBINATION], PLAN, cache=True)
    rivals = hold(days[["return"]], RIVALS, PLAN.earlier(PLAN.first), proxy=contest.measure, cache=True)
    tests = pd.concat([each.backtests(RISK) for each in (contest, rivals)])
    if "rv" in days:  # it leaves out the night, so a rival on returns would lose by its level alone
        rivals = rivals.rescaled(window=500)
    ours, theirs = contest.losses()[COMBINATION], rivals.losses()
    return {
        **{name: (ours - theirs[name]).mean() for name in RIVALS},
        "p": diebold_mariano(ours, theirs["garch"]).pvalue,
        **tests.loc[COMBINATION, ["days", "exceedances", "kupiec", "mcneil_frey"]],
        **{f"{name} exceedances": tests.at[name, "exceedances"] for name in RIVALS},
    }


def summarise(markets: pd.DataFrame) -> dict[str, str]:
    """A column of the table in the manual."""
    count, days = len(markets), markets["days"].sum()
    wins, rate = markets["garch"] < 0, markets["exceedances"].sum() / days

    near = RATES[0] <= rate <= RATES[1]

    def share(flags: pd.Series) -> str:
        return f"{flags.sum()} of {count}"

    def verdict(met: bool) -> str:
        return "met" if met else "missed"

    return {
        "Lower QLIKE than `garch` (target: nine in ten)": f"{share(wins)}, {verdict(wins.mean() >= WINS)}",
        "Significantly so (Diebold-Mariano, 5%)": share(wins & (markets["p"] < 0.05)),
        "Lower QLIKE than `gjr-t`": share(markets["gjr-t"] < 0),
        "Breaches of the 99% VaR (target: 0.8% to 1.2%)": f"{rate:.2%}, {verdict(near)}",
        "The same for `garch`; `gjr-t`": "; ".join(
            f"{markets[f'{name} exceedances'].sum() / days:.2%}" for name in RIVALS
        ),
        "Kupiec's test rejects (5%)": share(markets["kupiec"] < 0.05),
        "The ES test rejects (5%)": share(markets["mcneil_frey"] < 0.05),
        "Days": f"{days:,.0f}",
    }


def try_ranges() -> pd.DataFrame:
    """What the candidate does to the combination's QLIKE against squared returns, given daily bars alone."""
    markets = {
        ("development", "S&P 500"): load("sp500").loc["1990":],
        ("development", "Bitcoin"): load("binance_btcusdt_1d"),
        ("development", "Ether"): load("binance_ethusdt_1d"),
        ("test", "Nasdaq"): nasdaq.load(),
        ("test", "Ethereum Classic"): load("kraken_etcusd_1d"),
        ("test", "Litecoin"): load("kraken_ltcusd_1d"),
    }
    others = tuple(name for name in POOL if name != CANDIDATE)
    pools = {"without": others, "with": (*others, CANDIDATE)}
    entrants = {name: MODELS[COMBINATION].using(pool=pool) for name, pool in pools.items()}
    rows = {}
    for market, bars in markets.items():
        contest = hold(make_sample(bars).days, entrants, PLAN)
        losses = contest.losses()
        rows[market] = {
            "days": len(losses),
            "change": (losses["with"] - losses["without"]).mean(),
            "p": diebold_mariano(losses["with"], losses["without"]).pvalue,
            **contest.backtests(RISK)["rate"].add_prefix("breaches "),
        }
    return pd.DataFrame.from_dict(rows, orient="index")


def main() -> None:
    """Print the table in Markdown, and with ``--markets`` the figures behind it."""
    if "--ranges" in sys.argv[1:]:
        print(try_ranges().round(4).to_string())
        return
    indices = load("oxfordman_realized_1d")
    jobs = [(market, given) for market in INDICES for given in INPUTS]
    scores = {
        (market, given): score(indices.loc[indices["market"] == market, INPUTS[given]])
        for market, given in track(jobs, "Markets")
    }
    table = pd.DataFrame(scores).T.rename_axis(["market", "input"])
    part = ["development" if market in DEVELOPMENT else "test" for market, _ in table.index]
    groups = table.assign(part=part).groupby(["part", "input"])
    summary = pd.DataFrame({", ".join(key).capitalize(): summarise(rows) for key, rows in groups})
    for cells in (["", *summary], ["---"] * (1 + summary.shape[1]), *summary.itertuples()):
        print(f"| {' | '.join(cells)} |")
    if "--markets" in sys.argv[1:]:
        print(table.round(3).to_string())


if __name__ == "__main__":
    main()
