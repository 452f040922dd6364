"""One student's paper and prices, drawn from the lecturer's secret and the student's id."""

import hmac
import inspect
import itertools
from collections.abc import Iterable, Iterator
from dataclasses import asdict, replace
from typing import Any

import numpy as np
import pandas as pd
from scipy.signal import lfilter

from replication.classroom.marked import method
from replication.classroom.marked.key import Entry, Table, Tables, file_name
from replication.classroom.marked.method import Paper

FAULTS = {
    "own-day": "The moving average for day t ends on day t, so it sees a day that it forecasts.",
    "early-stop": "The search for the decay rose from 0.50 and gave up at some value short of the best one.",
    "day-boundary": (
        "Days begin at 04:00, 08:00, 12:00, 16:00 or 20:00, not at midnight. The incomplete first and last "
        "days are left out, and day 1 is the first whole one."
    ),
    "overlap": (
        "Every day after the training days that has a whole target is a test day. The targets overlap, "
        "yet the t-ratios treat them as independent."
    ),
    "sums": (
        "The target is the sum over its days, not their mean, both in the regression and in the test. "
        "The other two forecasts remain on the scale of one day."
    ),
    "low-loss": (
        "The test days are scored by (1 − forecast / target)², which rewards forecasts that are too low. "
        "The decay is still chosen by QLIKE."
    ),
    "full-sample": "The regression is fitted on every day that has regressors and a target, test days too.",
    "median-prices": (
        "Each price is first replaced by the median of itself and the two before it (or of as many as "
        "there are), which smooths away some of the variance."
    ),
    "dropped-days": "The three test days with the largest targets are left out as outliers.",
}
DAY_STARTS = (4, 8, 12, 16, 20)
LAST_DECAYS = tuple(step / 100 for step in range(60, 76))
CHANCE_OF_FAULTS = (1 / 6, 1 / 3, 1 / 2)  # of none, one and two
FAULT_SETS = [
    each for count in range(len(CHANCE_OF_FAULTS)) for each in itertools.combinations(FAULTS, count)
]
DAYS = 730
DECIMALS = 4
MODELS = {"average": "the moving average", "ewma": "EWMA", "har": "HAR"}
MEANINGS = {
    "training_rv": "Mean realized variance of the training days",
    "decay": "The decay that EWMA uses",
    "har_slope": "HAR's slope on yesterday's realized variance",
    "mean_target": "Mean target on the test days",
    **{f"mean_{model}": f"Mean forecast of {name} on the test days" for model, name in MODELS.items()},
    **{f"loss_{model}": f"Mean loss of {name} on the test days" for model, name in MODELS.items()},
    **{f"t_{model}": f"t-ratio of {MODELS[model]}'s gain" for model in ("ewma", "har")},
}

# The prices that the student gets, and a second sample that only the marker sees.
Samples = dict[str, pd.Series]


def slack(right: float) -> float:
    """How far a number may lie from the right one. Three decimals are enough."""
    return max(0.0006, 0.001 * abs(right))


def told_apart(one: Table, other: Table) -> bool:
    """Whether some number differs by ten times the slack."""
    return not all(abs(value - other[name]) <= 10 * slack(value) for name, value in one.items())


def finite(tables: Iterable[Tables]) -> bool:
    """Whether every number of these tasks exists on both samples."""
    return all(np.isfinite(list(table.values())).all() for each in tables for table in each.values())


def right_tables(paper: Paper, samples: Samples) -> dict[str, Tables]:
    """The right result of each of the student's two functions on each sample."""
    papers = {"as_published": paper, "corrected": replace(paper, faults=())}
    return {
        task: {name: method.table(prices, each) for name, prices in samples.items()}
        for task, each in papers.items()
    }


def rivals(paper: Paper) -> Iterator[Paper]:
    """The other explanations that a student could give. A search that gave up prints where it did so."""
    for faults in FAULT_SETS:
        for day_start in DAY_STARTS if "day-boundary" in faults else (paper.day_start,):
            if (rival := replace(paper, faults=faults, day_start=day_start)) != paper:
                yield rival


def simulate(random: np.random.Generator) -> pd.Series:
    """Hourly prices of a market that never closes. Its log variance has a slow part and a fast one."""
    slow, fast = (
        lfilter([size], [1, -memory], random.standard_normal(DAYS + 200))[200:]
        for memory, size in ((0.98, 0.11), (0.6, 0.25))
    )
    hourly_variance = np.repeat(random.uniform(4, 9) * np.exp(slow + fast), 24) / 24
    returns = np.sqrt(hourly_variance * 6 / 8) * random.standard_t(8, 24 * DAYS)
    prices = random.uniform(2_000, 9_000) * np.exp(np.concatenate([[0], returns.cumsum()]) / 100)
    hours = pd.date_range("2021-01-01", periods=len(prices), freq="h", name="time")
    return pd.Series(prices.round(2), hours, name="price")


def draw_paper(random: np.random.Generator) -> Paper:
    """Settings and faults."""
    planted = random.choice(
        list(FAULTS), random.choice(len(CHANCE_OF_FAULTS), p=CHANCE_OF_FAULTS), replace=False
    )
    return Paper(
        training=int(random.integers(330, 451)),
        horizon=int(random.integers(3, 8)),
        window=int(random.integers(10, 31)),
        month=int(random.integers(21, 32)),
        faults=tuple(fault for fault in FAULTS if fault in planted),
        day_start=int(random.choice(DAY_STARTS)),
        last_decay=float(random.choice(LAST_DECAYS)),
    )


@np.errstate(invalid="ignore")  # a regression can forecast a negative variance
def fair(paper: Paper, samples: Samples) -> bool:
    """Whether every number exists, and the printed table has one explanation only."""
    tables = right_tables(paper, samples)
    printed = tables["as_published"]["given"]
    return (
        finite(tables.values())
        and ("early-stop" not in paper.faults or printed["decay"] == paper.last_decay)
        and all(told_apart(printed, method.table(samples["given"], rival)) for rival in rivals(paper))
    )


def fair_samples(paper: Paper, random: np.random.Generator) -> Samples:
    """The first simulated prices on which the paper is a fair task."""
    while True:
        samples = {"given": simulate(random), "unseen": simulate(random)}
        if fair(paper, samples):
            return samples


def stream(secret: str, use: str, student: str) -> np.random.Generator:
    """Random numbers that only the holder of the secret can draw again."""
    return np.random.default_rng(list(hmac.digest(secret.encode(), f"{use}:{student}".encode(), "sha256")))


def draw(secret: str, student: str) -> tuple[Entry, dict[str, str]]:
    """A student's entry in the key, and both samples as CSV."""
    paper = draw_paper(stream(secret, "paper", student))
    samples = fair_samples(paper, stream(secret, "prices", student))  # its own stream betrays no fault
    entry = Entry(student, "", file_name(student), asdict(paper), right_tables(paper, samples))
    return entry, {name: prices.to_csv(lineterminator="\n") for name, prices in samples.items()}


def finding(table: Table) -> str:
    """What a table says, in two sentences."""
    best = min(MODELS, key=lambda model: table[f"loss_{model}"])
    clear = [MODELS[model] for model in ("ewma", "har") if table[f"t_{model}"] > 1.96]
    who = ("Neither model beats", "{} beats", "{} and {} beat")[len(clear)].format(*clear)
    return f"The lowest loss is that of {MODELS[best]}. {who} the moving average with a t-ratio above 1.96."


def worded(entry: Entry) -> dict[str, Any]:
    """What the notebook's template needs to state a student's paper and to solve it."""
    return {
        "paper": replace(Paper(**entry.paper), faults=tuple(entry.paper["faults"])),
        "days": DAYS,
        "faults": FAULTS,
        "finding": finding(entry.printed),
        "meanings": MEANINGS,
        "method": inspect.getsource(method).strip(),
    }
