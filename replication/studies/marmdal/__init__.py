"""Marmdal and Törnqvist (2023): nine forecasts of Ether's volatility, judged on 50 days."""

from replication.audit import Source, Study
from replication.studies.marmdal import causes, claims, findings, tables
from replication.studies.marmdal.design import Clock, Design
from replication.studies.marmdal.results import Results, compute
from replication.studies.marmdal.sample import SERIES, load

__all__ = ["SERIES", "STUDY", "SUBJECT", "TITLE", "Clock", "Design", "Results", "run"]

TITLE = "Marmdal and Törnqvist (2023)"
SUBJECT = "Ether, five minutes"

STUDY = Study(
    name="marmdal",
    title=TITLE,
    subject=SUBJECT,
    link="https://gupea.ub.gu.se/server/api/core/bitstreams/009dfcae-540e-4b94-9751-043adcb20f96/content",
    series=SERIES,
    data="original",
    descriptive=("1", "2"),
    design=Design,
    published=tables.PUBLISHED,
    load=load,
    compute=compute,
    fill=tables.fill,
    decide=claims.decide,
    explain=causes.explain,
    findings=findings.FINDINGS,
    claim=findings.CLAIM,
    summarise=findings.summarise,
    words=findings.WORDS,
    further_series=findings.SERIES,
    headline=findings.headline,
    effect="EGARCH's mean squared error less that of its best rival, in % (below zero, EGARCH wins)",
)


def run(source: Source, design: Design | None = None, *, clock: Clock | None = None) -> Results:
    """Replicate the thesis, with days cut on ``clock`` if one is given."""
    return STUDY.run(source, design, **(Clock(*clock)._asdict() if clock else {}))
