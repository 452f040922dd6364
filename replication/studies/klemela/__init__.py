"""Klemelä (2017): volatility prediction by kernel regression, on the S&P 500."""

from pathlib import Path

from replication.audit.study import Study
from replication.studies.klemela.causes import explain
from replication.studies.klemela.claims import decide
from replication.studies.klemela.design import ANY_DAY, Design
from replication.studies.klemela.findings import CLAIM, FINDINGS, WORDS, headline, summarise
from replication.studies.klemela.results import compute
from replication.studies.klemela.sample import load
from replication.studies.klemela.tables import fill

TITLE = "Klemelä (2017)"
SUBJECT = "S&P 500, daily; the paper's own index"
SERIES = ("sp500",)

STUDY = Study(
    name="klemela",
    title=TITLE,
    design=Design,
    published=Path(__file__).with_name("published.csv"),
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
    effect="Per cent of GARCH's one-day squared error that the kernel on the EWMA state saves",
    subject=SUBJECT,
    link="http://jklm.fi/art/volapred/",
    series=SERIES,
    further_series=("oxfordman_realized_1d",),
    adapt=lambda source: {"first": ANY_DAY[0], "last": ANY_DAY[1]} if source.files else {},
)
run = STUDY.run
