"""The marks for a student's answers, and what the student is told of them, as plain text."""

import math
import re
from typing import Any

import pandas as pd

from replication._support.wording import listing
from replication.classroom.marked.key import Entry, Tables
from replication.classroom.marked.variants import DECIMALS, FAULTS, finding, slack, told_apart

TITLES = {
    "corrected": "Task 1. The table as the paper describes it",
    "as_published": "Task 2. The table as it was printed",
    "faults": "Task 3. The faults",
}
DETAILS = {
    "day-boundary": " In your paper they begin at {day_start:02}:00.",
    "early-stop": " In your paper it gave up at {last_decay:.2f}.",
}


def _number(answers: dict[str, Any], task: str, sample: str, name: str) -> float:
    """One number of one of the student's tables, or NaN."""
    try:
        return float(answers[f"{task}/{sample}"][name])
    except (KeyError, TypeError, ValueError):
        return math.nan


def _wrong_on(answers: dict[str, Any], task: str, tables: Tables) -> dict[str, list[str]]:
    """For each number of a task, the samples on which the student's answer is not that of ``tables``."""
    return {
        name: [
            sample
            for sample, right in tables.items()
            if not abs(_number(answers, task, sample, name) - right[name]) <= slack(right[name])
        ]
        for name in tables["given"]
    }


def known_mistake(answers: dict[str, Any], entry: Entry, task: str) -> str | None:
    """The mistake that gives all the student's numbers for a task, if they are not the right ones."""
    candidates = [(None, entry.tables[task]), *entry.mistakes.get(task, {}).items()]
    return next((text for text, each in candidates if not any(_wrong_on(answers, task, each).values())), None)


def _named_faults(answers: dict[str, Any]) -> set[str] | None:
    """The faults that the student names, spelt as in the list. None if the question was left blank."""
    names = answers.get("faults")
    if not isinstance(names, list):
        return None
    return {re.sub(r"[\s_]+", "-", str(name).strip().lower()) for name in names} - {""}


def mark(answers: dict[str, Any], entry: Entry) -> dict[str, float]:
    """The marks for each task."""
    shares = {}
    for task, tables in entry.tables.items():
        misses = _wrong_on(answers, task, tables)
        if entry.chapter and task == "as_published":  # the numbers that the fault spares are marked already
            sound = entry.tables["corrected"]["given"]
            changed = [name for name in sound if told_apart({name: sound[name]}, entry.printed)]
            misses = {name: misses[name] for name in changed}
        shares[task] = sum(not samples for samples in misses.values()) / len(misses)
    named, planted = _named_faults(answers), set(entry.paper["faults"])
    if named is None or (entry.chapter and not shares["as_published"]):  # one name in four is easily guessed
        shares["faults"] = 0
    elif planted:
        shares["faults"] = max(0, len(named & planted) - len(named - planted)) / len(planted)
    else:  # "no fault" is a finding only once the table has been reproduced
        shares["faults"] = 0 if named else shares["as_published"]
    return {task: round(most * shares[task], 1) for task, most in entry.marks.items()}


def _table(answers: dict[str, Any], entry: Entry, task: str) -> str:
    right = entry.tables[task]["given"]
    verdicts = {(): "right", ("unseen",): "wrong on the second sample"}
    rows = {
        name: (_number(answers, task, "given", name), right[name], verdicts.get(tuple(samples), "wrong"))
        for name, samples in _wrong_on(answers, task, entry.tables[task]).items()
    }
    frame = pd.DataFrame.from_dict(rows, "index", columns=["yours", "expected", ""])
    shown = frame.to_string(float_format=f"{{:.{DECIMALS}f}}".format, na_rep="-")
    if mistake := known_mistake(answers, entry, task):
        return f"{shown}\nYour numbers are those of a known mistake. {mistake}"
    return shown if entry.chapter else f"{shown}\n{finding(right)}"


def _faults(answers: dict[str, Any], entry: Entry) -> str:
    named, planted = _named_faults(answers), entry.paper["faults"]
    lines = [] if planted else ["The paper has no fault."]
    for fault in planted:
        meaning = entry.suspects.get(fault) or FAULTS[fault] + DETAILS.get(fault, "").format(**entry.paper)
        lines.append(f"{'Found' if fault in (named or ()) else 'Missed'}: {fault}. {meaning}")
    if named is None:
        lines.append("You gave no list of faults.")
    elif false := sorted(named - set(planted)):
        lines.append(f"Named, but not in the paper: {listing(false)}.")
    return "\n".join(lines)


def feedback(answers: dict[str, Any], errors: list[str], entry: Entry, marks: dict[str, float]) -> str:
    """The marks, each number beside the right one, the faults, and any errors of the run.

    A student who gave no answer is shown none, and so can still be given an extension.
    """
    total = f"{sum(marks.values()):g} of {sum(entry.marks.values())} marks"
    parts = [f"{entry.name} ({entry.id}): {total}".strip()]
    if all(answer is None for answer in answers.values()):
        parts.append("No answer was found, so the right answers are not shown.")
    else:
        for place, (task, most) in enumerate(entry.marks.items(), 1):
            title = f"Task {place}. {task}" if entry.chapter else TITLES[task]
            body = _faults(answers, entry) if task == "faults" else _table(answers, entry, task)
            parts.append(f"{title}: {marks[task]:g} of {most}\n{body}")
    if errors:
        parts.append("\n".join(["What went wrong when the notebook was run", *errors]))
    return "\n\n".join(parts) + "\n"
