"""Fiszeder, Małecka and Molnár (2024): robust range GARCH.

``run(source, design)`` runs it on its four coins, or on up to four of the user's assets. An asset is a daily
file with opens, highs and lows, an intraday file, or one of each. A file named after one of the paper's coins
takes that coin's place in the tables.
"""

from replication.audit.study import Study
from replication.studies.fiszeder.causes import explain
from replication.studies.fiszeder.claims import decide
from replication.studies.fiszeder.design import Design
from replication.studies.fiszeder.findings import CLAIM, FINDINGS, FURTHER_SERIES, WORDS, headline, summarise
from replication.studies.fiszeder.results import compute
from replication.studies.fiszeder.sample import DAILY, INTRADAY, adapt, load
from replication.studies.fiszeder.tables import PUBLISHED, fill

TITLE = "Fiszeder, Małecka and Molnár (2024)"
SUBJECT = "Four coins; own daily prices, stand-in realized variance"
SERIES = (*DAILY.values(), *(series for venues in INTRADAY.values() for series in venues))

STUDY = Study(
    name="fiszeder",
    title=TITLE,
    design=Design,
    published=tuple(PUBLISHED),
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
    effect="Fall in HMAE from plain GARCH to BMpc-RGARCH-n, mean of the coins, %",
    subject=SUBJECT,
    link="https://doi.org/10.1016/j.econmod.2024.106887",
    series=SERIES,
    further_series=FURTHER_SERIES,
    descriptive=("4",),
    adapt=adapt,
)
run = STUDY.run
