"""An invented paper, to be replaced by yours: it says that falls raise volatility more than rises do."""

from pathlib import Path

from replication.audit import Study

from .causes import explain
from .claims import decide
from .design import Design
from .findings import CLAIM, FINDINGS, WORDS, headline, summarise
from .results import compute
from .sample import load
from .tables import fill

STUDY = Study(
    name=Path(__file__).parent.name,
    title="an invented paper",
    subject="GJR-GARCH on the S&P 500",
    series=("sp500",),
    design=Design,
    published=tuple(sorted(Path(__file__).parent.glob("published*.csv"))),
    load=load,
    compute=compute,
    fill=fill,
    decide=decide,
    explain=explain,
    findings=FINDINGS,
    claim=CLAIM,
    summarise=summarise,
    words=WORDS,
    headline=headline,
    effect="Extra weight of a negative shock in the next day's variance (gamma)",
    descriptive=("1",),
)
