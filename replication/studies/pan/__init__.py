"""Pan (2026): kernel regression against GARCH and moving averages, on Ether after the Merge."""

from typing import Any

from replication.audit.study import Study
from replication.data.source import Source
from replication.studies.pan.causes import explain
from replication.studies.pan.claims import decide
from replication.studies.pan.design import FURTHER_SERIES, SERIES, Design
from replication.studies.pan.findings import CLAIM, FINDINGS, WORDS, headline, summarise
from replication.studies.pan.results import SHORT, Results, compute
from replication.studies.pan.sample import load, on_dates
from replication.studies.pan.tables import PUBLISHED, fill

__all__ = ["SERIES", "STUDY", "SUBJECT", "TITLE", "Design", "Results", "run"]

TITLE = "Pan (2026)"
SUBJECT = "Ether, daily; the paper's own prices"


def _adapt(source: Source) -> dict[str, Any]:
    """A user's prices are analysed as they are, last day included."""
    return {"stale_last_price": False} if source.files else dict(SHORT) if source.simulated else {}


STUDY = Study(
    name="pan",
    title=TITLE,
    design=Design,
    published=PUBLISHED,
    load=load,
    compute=lambda close, design: compute(on_dates(close, design), design),
    fill=fill,
    decide=decide,
    explain=explain,
    findings=FINDINGS,
    claim=CLAIM,
    summarise=summarise,
    words=WORDS,
    headline=headline,
    effect="Per cent of GARCH's one-day squared error that the kernel on the GARCH state saves",
    subject=SUBJECT,
    series=SERIES,
    further_series=FURTHER_SERIES,
    descriptive=("1",),
    adapt=_adapt,
)
run = STUDY.run
