"""A paper's main findings, the four questions that each is asked, and the rule that answers them."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from replication._support.progress import track
from replication.audit.effects import Evidence
from replication.audit.ledger import write_csv

COLUMNS = ["study", "finding", "question", "score", "sample", "days", "printed", "effect", "low", "high"]
COLUMNS += ["readings", "agree", "answer", "error", "note"]
QUESTIONS = {
    "result": "Do we get their result?",
    "support": "Does their sample bear it out?",
    "later": "Does it hold afterwards?",
    "elsewhere": "Does it hold on other assets?",
}
ANSWERS = {
    "reproduced": "Yes",
    "direction": "Same sign, another size",
    "not-reproduced": "No",
    "split": "Depends on the score",
    "supported": "Yes",
    "reversed": "No: the opposite",
    "smaller": "Smaller than claimed",
    "inconclusive": "Cannot tell",
    "too-early": "Too early to say",
    "not-applicable": "Does not apply",
}
SAME_SIZE = 0.25  # of the printed effect
FEWEST_DAYS, FEWEST_PERIODS = 365, 20
AGREEMENT, POWER = 0.9, 0.8
NOT_THE_BOOKS = "This run has other prices or settings than the book's, so read its answers from the table."
Question = str | Callable[[Any], Any]


@dataclass(frozen=True, kw_only=True)
class Finding:
    """One of a paper's main findings, as an effect that is above ``null`` if it is as the paper says.

    Each question is a function of the study's results. In place of the function, or of what it returns, a
    sentence says why the question does not apply.

    Attributes:
        key: A short name.
        title: The finding in about six words, for a plot.
        claim: The finding in a sentence.
        where: Its place in the paper.
        unit: What the effect measures, on the paper's own score.
        printed: Its size in the paper, if the paper gives one. It judges our effect, and never feeds it.
        result: The effect in our reconstruction of what the authors computed.
        support: The :class:`Evidence` on their days, without look-ahead, over the joint readings. With two
            scores, the paper's own comes first.
        later: The same on the days after their sample alone.
        elsewhere: The same on other assets.
        evidence: For findings that share their days. Those three functions then give only what is to be
            scored, in any form, and each is called once for all the findings. ``evidence(results, days)``
            scores it.
        claims_elsewhere: Whether the paper itself says that it holds on other assets.
        error: A sentence, or a function that gives one, if the paper's computation is shown to be wrong or
            not to be what it describes.
        null: The value of no effect: 0 for a difference, 1 for a ratio.
    """

    key: str
    title: str
    claim: str
    where: str
    unit: str
    printed: float | None = None
    result: str | Callable[[Any], float | str]
    support: Question
    later: Question
    elsewhere: Question
    evidence: Callable[[Any, Any], Evidence | Sequence[Evidence] | str] | None = None
    claims_elsewhere: bool = False
    error: str | Callable[[Any], str] = ""
    null: float = 0.0


def level_of(scores: Sequence[Evidence]) -> float:
    """95% for one score and 97.5% for each of two, so that a second score buys no second chance."""
    return 1 - 0.05 / len(scores)


def rule(scores: Sequence[Evidence], printed: float | None = None, null: float = 0.0) -> str:
    """The answer that the evidence gives. ``printed`` is the paper's effect on the first score."""
    intervals = [each.interval(level_of(scores)) for each in scores]
    if any(low > null for low, _ in intervals):
        return "split" if any(each.effect < null for each in scores) else "supported"
    if any(high < null for _, high in intervals):
        return "reversed"
    return "smaller" if printed is not None and intervals[0][1] < printed else "inconclusive"


def reproduction(ours: float, printed: float | None, null: float = 0.0) -> str:
    """Whether our reconstruction has the paper's sign and, to a quarter, its size if it prints one."""
    if not ours > null:
        return "not-reproduced"
    same = printed is None or abs(ours - printed) <= SAME_SIZE * abs(printed - null)
    return "reproduced" if same else "direction"


def days_needed(evidence: Evidence, size: float, level: float = 0.95) -> float:
    """The days that give an 80% chance of an interval above zero, if the true effect is ``size``."""
    reach = special.ndtri((1 + level) / 2) + special.ndtri(POWER)
    return len(evidence.dates) * (reach * evidence.std_error / size) ** 2 if size else math.inf


def _too_early(evidence: Evidence) -> bool:
    span = (evidence.dates[-1] - evidence.dates[0]).days + 1
    return span < FEWEST_DAYS or len(evidence.dates) < FEWEST_PERIODS * evidence.horizon


def _sample(evidence: Evidence) -> str:
    ends = [
        f"{end:%Y-%m-%d}" if isinstance(end, pd.Timestamp) else str(end) for end in evidence.dates[[0, -1]]
    ]
    names = evidence.markets.index
    where = f"{len(names)} markets" if len(names) > 2 else " and ".join(names)
    return ", ".join(filter(None, [where, " to ".join(ends)]))


def _agreement(evidence: Evidence, null: float) -> float:
    return float((evidence.readings > null).mean())


def _power(finding: Finding, scores: Sequence[Evidence]) -> str:
    """How long a sample would settle a question that this one cannot."""
    size = abs((scores[0].effect if finding.printed is None else finding.printed) - finding.null)
    needed = days_needed(scores[0], size, level_of(scores))
    which = "this size" if finding.printed is None else "the printed size"
    if not needed < 1e6:
        return f"No sample of a realistic length would detect an effect of {which}."
    if needed <= len(scores[0].dates):
        return f"Only the few independent periods keep this sample from detecting an effect of {which}."
    rounded = float(f"{needed:.2g}")
    return f"To detect an effect of {which} four times in five would take about {rounded:,.0f} days."


def _remarks(finding: Finding, answer: str, scores: Sequence[Evidence], each: Evidence) -> str:
    said = []
    low, high = each.interval(level_of(scores))
    if answer == "split":
        side = "Yes" if low > finding.null else "No" if high < finding.null else "Behind, but not clearly,"
        said.append(f"{side} on {each.score}.")
    if answer in ("supported", "reversed") and low <= finding.null <= high:
        said.append(f"On {each.score} alone we cannot tell.")
    if answer == "inconclusive" and each is scores[0]:
        said.append(_power(finding, scores))
    if _agreement(each, finding.null) < AGREEMENT and len(spread := each.spread()):
        said.append(f"The readings differ most by {spread.index[0]}.")
    return " ".join(said)


def _rows(finding: Finding, question: str, scores: Sequence[Evidence]) -> list[dict[str, Any]]:
    """A row for each score. Too few later days get no effect, since its interval would mean nothing."""
    if question == "later" and _too_early(first := scores[0]):
        note = f"It takes a year, and {FEWEST_PERIODS} periods that do not overlap."
        sample = {"score": first.score, "sample": _sample(first), "days": len(first.dates)}
        return [sample | {"answer": "too-early", "note": note}]
    answer = rule(scores, finding.printed, finding.null)
    extension = "Our extension. " if question == "elsewhere" and not finding.claims_elsewhere else ""
    return [
        dict(zip(("low", "high"), each.interval(level_of(scores)), strict=True))
        | {
            "score": each.score,
            "sample": _sample(each),
            "days": len(each.dates),
            "printed": finding.printed if each is scores[0] else None,
            "effect": each.effect,
            "readings": len(each.readings),
            "agree": _agreement(each, finding.null),
            "answer": answer,
            "note": (extension * (each is scores[0]) + _remarks(finding, answer, scores, each)).strip(),
        }
        for each in scores
    ]


@dataclass(frozen=True)
class Findings:
    """A study's findings, answered.

    Attributes:
        findings: Each :class:`Finding` by its key.
        table: A row for each finding, question and score, with the columns of ``audit --findings --csv``.
        evidence: By ``(key, question)``, the :class:`Evidence` on each score.
        claim: What the paper claims, in a sentence or two.
        summary: What we find, likewise.
    """

    findings: Mapping[str, Finding]
    table: pd.DataFrame
    evidence: Mapping[tuple[str, str], Sequence[Evidence]]
    claim: str = ""
    summary: str = NOT_THE_BOOKS

    def row(self, key: str, question: str, score: int = 0) -> pd.Series:
        """A row of the table: the paper's own score, or with ``score=1`` the one beside it."""
        rows = self.table[(self.table["finding"] == key) & (self.table["question"] == question)]
        if rows.empty:
            raise KeyError(f"no finding {key!r} was asked the question {question!r}")
        return rows.iloc[score if rows["effect"].notna().any() else 0]

    def answer(self, key: str, question: str) -> str:
        """The answer to one question."""
        return self.row(key, question)["answer"]

    def described(self) -> pd.DataFrame:
        """The table with each finding's ``title``, ``claim``, ``where`` and ``null``, and each ``unit``."""
        about = {
            name: [getattr(self.findings[key], name) for key in self.table["finding"]]
            for name in ("title", "claim", "where", "unit", "null")
        }
        for place in np.flatnonzero(self.table.duplicated(["finding", "question"])):
            second = self.evidence[tuple(self.table.iloc[place][["finding", "question"]])][1]
            about["unit"][place] = second.unit or f"Effect on {second.score}"
        return self.table.assign(**about)


def _in_words(evidence: Evidence, words: Mapping[str, str]) -> Evidence:
    readings = evidence.readings.rename({"True": "yes", "False": "no", **words})
    return replace(evidence, readings=readings.rename_axis(index=words))


def ask(results: Any, study: str, findings: Iterable[Finding], words: Mapping[str, str]) -> Findings:
    """Put the four questions to each finding. ``words`` has plain words for settings and their values."""
    known = {finding.key: finding for finding in findings}
    rows, evidence = [], {}
    reply = cache(lambda function: function(results) if callable(function) else function)
    asked = [(finding, question) for finding in known.values() for question in QUESTIONS]
    for finding, question in track(asked, f"Findings of {study}"):
        found = reply(getattr(finding, question))
        if finding.evidence and question != "result" and not isinstance(found, str):
            found = finding.evidence(results, found)
        answered: list[dict[str, Any]]
        if isinstance(found, str):
            answered = [{"answer": "not-applicable", "note": found}]
        elif question == "result":
            answer = reproduction(found, finding.printed, finding.null)
            answered = [{"printed": finding.printed, "effect": float(found), "answer": answer}]
        else:
            scores = [_in_words(each, words) for each in ([found] if isinstance(found, Evidence) else found)]
            if len(scores) not in (1, 2):
                raise ValueError(f"{finding.key} has {len(scores)} scores for {question}; give one or two")
            evidence[finding.key, question] = scores
            answered = _rows(finding, question, scores)
        about = {"study": study, "finding": finding.key, "question": question, "error": reply(finding.error)}
        rows += [about | row for row in answered]
    own = {key: scores[0].score for (key, _), scores in reversed(evidence.items())}
    for row in rows:
        row.setdefault("score", own.get(row["finding"], ""))
    return Findings(known, typed(pd.DataFrame(rows, columns=COLUMNS)), evidence)


def typed(table: pd.DataFrame) -> pd.DataFrame:
    """A table of findings with empty texts, whole counts and real numbers where its rows have gaps."""
    numbers = dict.fromkeys(("printed", "effect", "low", "high", "agree"), float)
    texts = {name: table[name].astype(object).fillna("") for name in ("sample", "note")}
    return table.assign(**texts).astype(numbers | {"days": "Int64", "readings": "Int64"})


def write_findings(table: pd.DataFrame, path: Path) -> None:
    """Write the answers as UTF-8 CSV, whole or not at all."""
    write_csv(table[COLUMNS], path)
