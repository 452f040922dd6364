"""One student's problem set, from a chapter's file in ``sets``. The file's form is in docs/teaching.md."""

import io
import textwrap
import tomllib
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import jinja2
import numpy as np
import pandas as pd

from replication._support.wording import quoted
from replication.classroom import CHAPTERS
from replication.classroom.marked import in_notebook
from replication.classroom.marked.key import Entry, Tables, file_name
from replication.classroom.marked.variants import finite, stream, told_apart
from replication.data.source import load
from replication.errors import InputError

# The marks and minutes of a chapter's four tasks, and of the two of the audit that follows from the last.
MARKS = (15, 20, 20, 20, 15, 10)
MINUTES = (10, 20, 20, 25, 10, 5)
MARKETS = ("aex", "cac40", "dax", "dji", "ftse", "ibex35", "nasdaq", "sp500")
MOST_DRAWS = 100
_BINANCE = "Binance Vision, under CC BY-NC-SA 4.0"
CREDITS = {
    "sp500": "the Python package great_tables",
    "binance_btcusdt_1d": _BINANCE,
    "binance_ethusdt_1d": _BINANCE,
    "binance_ethusdt_5m": _BINANCE,
    "coinmetrics_eth_1d": "Coin Metrics, under CC BY-NC 4.0",
    "bpq_sp500_realized_1d": "Bollerslev, Patton and Quaedvlieg (2016), by way of HARModel, under the GPL 3",
    "oxfordman_realized_1d": (
        "Heber, Lunde, Shephard and Sheppard (2009), Oxford-Man Institute's realized library, by way of "
        "MDSV, under the GPL 3"
    ),
}


@cache
def _template(text: str) -> jinja2.Template:
    return jinja2.Template(text, "<%", "%>", "<<", ">>", "<#", "#>", undefined=jinja2.StrictUndefined)


def fill(text: str, values: dict[str, Any]) -> str:
    """The text with each ``<< name >>`` replaced."""
    return _template(text).render(values)


@dataclass(frozen=True)
class Task:
    """What is asked, the code that answers it, and mistakes as ``[sentence, right code, wrong code]``."""

    name: str
    title: str
    text: str
    numbers: dict[str, str]
    solution: str
    mistakes: dict[str, list[str]]

    def code(self, settings: dict[str, Any], mistake: str | None = None) -> str:
        """The solution with a student's settings, and with one of the mistakes made if it is named."""
        _, right, wrong = self.mistakes[mistake] if mistake else ("", "", "")
        return fill(self.solution.replace(right, wrong), settings).strip()

    @np.errstate(all="ignore")  # a mistake may leave a number undefined
    def tables(self, code: str, samples: dict[str, pd.DataFrame]) -> Tables:
        """What the code gives on each sample. The calculation by hand has one result."""
        scope: dict[str, Any] = {"np": np, "pd": pd}
        if self.name == "by_hand":
            exec(code, scope)
            results = {"given": scope["by_hand"]}
        else:
            exec(f"def solution(data):\n{textwrap.indent(code, '    ')}", scope)
            results = {sample: scope["solution"](data) for sample, data in samples.items()}
        return {
            sample: {name: float(each[name]) for name in self.numbers} for sample, each in results.items()
        }


@dataclass(frozen=True)
class ProblemSet:
    """A chapter's tasks, on ``rows`` rows of a series. A setting is drawn from ``[first, last, step]``."""

    title: str
    series: str
    columns: list[str]
    rows: int
    about: str
    settings: dict[str, list[float]]
    tasks: list[Task]


@cache
def problem_set(chapter: str) -> ProblemSet:
    """A chapter's problem set."""
    if chapter not in CHAPTERS:
        raise InputError(f"no chapter is called {quoted(chapter)}; choose from {', '.join(CHAPTERS)}")
    content = tomllib.loads((Path(__file__).with_name("sets") / f"{chapter}.toml").read_text("utf-8"))
    tasks = [Task(name, **task) for name, task in content.pop("tasks").items()]
    return ProblemSet(**content, tasks=tasks)


@cache
def _histories(series: str) -> list[pd.DataFrame]:
    """A series with its returns in per cent as ``r``: one table, or one for each market."""
    table = load(series)
    if "market" in table:
        return [table[table["market"] == each].rename(columns={"return": "r"}) for each in MARKETS]
    if series.endswith("5m"):  # a bar's close is the price at its end; an outage repeats the last price
        return [table.tz_localize(None).resample("5min").last().ffill().shift(freq="5min")]
    if "close" in table:
        table = table.assign(r=100 * np.log(table["close"]).diff()).iloc[1:]
    return [table]


def _samples(problems: ProblemSet, random: np.random.Generator) -> dict[str, str]:
    """Two stretches of one history that start at a midnight and do not overlap, as CSV."""
    histories = _histories(problems.series)
    table = histories[random.integers(len(histories))]
    times = table.index[: len(table) - problems.rows + 1]
    starts = np.flatnonzero(times == times.normalize())
    given = random.choice(starts)
    unseen = random.choice(starts[abs(starts - given) >= problems.rows])
    return {
        name: table.iloc[start : start + problems.rows][problems.columns].round(6).to_csv(lineterminator="\n")
        for name, start in {"given": given, "unseen": unseen}.items()
    }


def draw(chapter: str, secret: str, student: str) -> tuple[Entry, dict[str, str]]:
    """A student's entry in the key, and both samples. The report's numbers have one explanation only."""
    problems, random = problem_set(chapter), stream(secret, chapter, student)
    report = problems.tasks[-1]
    fault = str(stream(secret, f"{chapter} fault", student).choice(list(report.mistakes)))
    for _ in range(MOST_DRAWS):
        settings = {
            setting: round(first + step * int(random.integers(round((last - first) / step) + 1)), 6)
            for setting, (first, last, step) in problems.settings.items()
        }
        texts = _samples(problems, random)
        samples = {sample: in_notebook.read(io.StringIO(text)) for sample, text in texts.items()}
        right = {task.name: task.tables(task.code(settings), samples) for task in problems.tasks}
        wrong = {
            task.name: {each: task.tables(task.code(settings, each), samples) for each in task.mistakes}
            for task in problems.tasks
        }
        right["as_published"] = wrong["corrected"][fault]
        rivals = [right["corrected"], *(each for other, each in wrong["corrected"].items() if other != fault)]
        printed = right["as_published"]["given"]
        if finite(right.values()) and all(told_apart(each["given"], printed) for each in rivals):
            break
    else:
        raise InputError(f"{problems.series} gives no fair problem set; check it with `replicate data list`")
    mistakes = {
        task.name: {
            task.mistakes[each][0]: tables for each, tables in wrong[task.name].items() if finite([tables])
        }
        for task in problems.tasks
    }
    mistakes["as_published"] = {
        "This follows the description, which the report does not.": right["corrected"],
        **{f"It is not the report's: {text}": tables for text, tables in mistakes["corrected"].items()},
    }
    marks = dict(zip([*right, "faults"], MARKS, strict=True))
    suspects = {each: text for each, (text, *_) in report.mistakes.items()}
    paper = settings | {"faults": [fault]}
    return Entry(student, "", file_name(student), paper, right, chapter, marks, suspects, mistakes), texts


def worded(entry: Entry) -> dict[str, Any]:
    """What the notebook's template needs to state a student's problem set and to solve it."""
    problems, settings = problem_set(entry.chapter or ""), entry.paper
    tasks = []
    for task in problems.tasks:
        numbers = {name: fill(text, settings) for name, text in task.numbers.items()}
        tasks.append((task, fill(task.text, settings), numbers, task.code(settings)))
    return {
        "problems": problems,
        "credit": CREDITS[problems.series],
        "minutes": MINUTES,
        "tasks": tasks,
        "suspects": entry.suspects,
        "faults": settings["faults"],
        "faulty": problems.tasks[-1].code(settings, *settings["faults"]),
    }
