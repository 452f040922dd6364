"""Sarrafshirazi (2025): HAR models with semivariances and jumps for Bitcoin's realized variance."""

from typing import Any

from replication.audit import Source, Study
from replication.studies.sarrafshirazi import causes, claims, findings, sample, tables
from replication.studies.sarrafshirazi.design import Design
from replication.studies.sarrafshirazi.results import Results, compute

TITLE = "Sarrafshirazi (2025)"
SUBJECT = "Bitcoin, one minute; stand-in prices"
SERIES = sample.SERIES


def _adapt(source: Source) -> dict[str, Any]:
    """A user's stamps are taken as they stand. A short run has few refits, and on Binance fewer days."""
    if source.files:
        return {"clock": "utc"}
    if source.simulated:
        return {"garch_refit": 100}
    return {"garch_refit": 100, "start": "2020-01-01", "stand_in": "binance"} if source.substitute else {}


STUDY = Study(
    name="sarrafshirazi",
    title=TITLE,
    subject=SUBJECT,
    link="https://spectrum.library.concordia.ca/id/eprint/995904/",
    series=SERIES,
    data="stand-in",
    descriptive=("1", "2"),
    design=Design,
    published=tables.PUBLISHED,
    load=sample.load,
    compute=compute,
    fill=tables.fill,
    decide=claims.decide,
    explain=causes.explain,
    findings=findings.FINDINGS,
    claim=findings.CLAIM,
    summarise=findings.summarise,
    words=findings.WORDS,
    further_series=findings.FURTHER_SERIES,
    headline=findings.headline,
    effect="GARCH's QLIKE less HAR-RS's, 90 days ahead (below zero, GARCH wins)",
    adapt=_adapt,
)


def run(source: Source, design: Design | None = None, *, late_clock: bool | None = None) -> Results:
    """Replicate the thesis.

    ``late_clock`` restamps the bars as the Kaggle file had them in 2025. By default the stand-in is restamped
    and a user's file is not.
    """
    changes = {} if late_clock is None else {"clock": "late" if late_clock else "utc"}
    return STUDY.run(source, design, **changes)
