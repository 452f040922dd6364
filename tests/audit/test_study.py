from dataclasses import dataclass

import pandas as pd
import pytest
from replication.publishing.reading_plots import claims_by_reading, specification_curve

from replication.audit import (
    Claim,
    Effect,
    Ledger,
    Outcome,
    Reading,
    Settings,
    Source,
    Study,
    inferred,
    left_open,
    stated,
    threshold,
)
from replication.audit.tables import claims_table, settings_table, tally
from replication.errors import InputError


@dataclass(frozen=True)
class Design(Settings):
    COMBINATIONS = (Reading("both", {"start": 1, "scale": 0.9}, "Together."),)
    SHORTCUT = {"step": 2}

    start: int = inferred(0, "It fits.", {1: "A day later.", 3: "Much later."}, between=(0, 4))
    scale: float = left_open(1.0, "Not given.", {0.9: "Smaller."})
    grid: tuple[float, ...] = left_open((0.1, 0.2), "Not given.", {(0.3,): "One."}, slow=True)
    rule: str = stated("mean", "Section 2.", choices=["median"])
    step: int = stated(1, "Section 2.", between=(1, 3))
    first: str = stated("2020-01-01", "Section 1.", between=("2019-01-01", "2021-01-01"))
    trim: bool = stated(False, "Section 1.")
    enough: float = threshold(3.0, "What is large.", {2.0: "Lenient."})


@dataclass(frozen=True)
class Results(Outcome):
    level: float


def decide(results):
    yield Claim("large", "S1", "It is large.", results.level > results.design.enough, results.level, "")
    yield Claim("positive", "S1", "It is positive.", results.level > 0, results.level, "")
    yield Claim("huge", "S1", "It is huge.", results.level > 99, results.level, "")
    yield Claim("narrow", "S1", "It is narrow.", not 3.1 < results.level < 3.2, results.level, "")


@pytest.fixture
def computed():
    return []


@pytest.fixture
def study(tmp_path, computed, monkeypatch):
    monkeypatch.setenv("REPLICATION_CACHE", str(tmp_path / "cache"))
    (tmp_path / "published.csv").write_text("table,row,column,published,kind\n1,level,,4.5,estimate\n")

    def compute(prices, design):
        computed.append(design)
        return Results(design.scale * prices.iloc[design.start :: design.step].agg(design.rule))

    def explain(ledger, results):
        ledger.explain_by(results.under(start=3).numbers, "A later start.", cause="setting")

    return Study(
        name="toy",
        title="Toy",
        design=Design,
        published=tmp_path / "published.csv",
        load=lambda source: pd.Series([1.0, 2, 3, 4, 5]),
        compute=compute,
        fill=lambda ledger, results: ledger.put("1", "level", "", results.level),
        decide=decide,
        explain=explain,
        headline=lambda results: Effect(results.level),
    )


def test_another_design_gives_a_whole_ledger_and_none_of_the_causes(study):
    results = study.run(Source())
    assert list(results.ledger.loc[0, ["replicated", "verdict", "cause"]]) == [3.0, "differs", "setting"]
    other = results.under(Design(start=1)).ledger
    assert list(other.loc[0, ["replicated", "cause", "note"]]) == [3.5, "unknown", ""]
    assert list(other["verdict"][1:]) == ["holds", "holds", "fails", "holds"]
    assert other["code"][1].endswith("test_study:decide")


def test_readings_fill_support_and_name_the_settings_that_flip_a_claim(study):
    found = study.run().readings()
    names = ["as published", "start=1", "start=3", "scale=0.9", "grid=0.3", "enough=2", "both", "step=2"]
    assert list(found.verdicts) == names
    claims = found.ledger.set_index("row").iloc[1:]
    assert list(claims["support"]) == ["4/8", "8/8", "0/8", "7/8"]
    assert list(claims["turns_on"]) == ["start, enough", "", "", "start + scale"]
    assert list(found.standing) == ["depends", "holds", "fails", "depends"]
    assert found.readings.loc["grid=0.3", "shortcut"] == "step=2"
    assert found.readings.loc["start=3", "value"] == 4.5
    assert "holds under 4 of 8 readings" in claims_table(found.ledger).html
    assert "1 setting, 0 unknown" in tally(found.ledger).html
    assert len(claims_by_reading(found).axes[0].get_xticks()) == 8
    assert len(specification_curve(found).axes[0].get_yticks()) == 7


def test_a_threshold_refits_nothing_and_readings_are_cached(study, computed):
    results = study.run()
    assert results.under(enough=2).claims[0].holds and len(computed) == 1
    results.readings()
    before = len(computed)
    results.readings()
    assert len(computed) == before


@pytest.mark.parametrize(
    ("name", "text", "value"),
    [
        ("start", "2", 2),
        ("scale", "2", 2.0),
        ("grid", "0.5, 1", (0.5, 1.0)),
        ("grid", "0.1:0.3:0.1", (0.1, 0.2, 0.3)),
        ("grid", 0.5, (0.5,)),
        ("rule", "Median", "median"),
        ("trim", "yes", True),
        ("first", "2020-06-30", "2020-06-30"),
    ],
)
def test_a_setting_is_read_from_text(name, text, value):
    found = getattr(Design().changed(**{name: text}), name)
    assert found == value and type(found) is type(value)


@pytest.mark.parametrize(
    ("name", "text", "offer"),
    [
        ("begin", "1", "start, scale, grid"),
        ("start", "1.5", "0 | 1 | 3, or values from 0 to 4"),
        ("start", "9", "from 0 to 4"),
        ("scale", "nan", "1 | 0.9"),
        ("scale", "inf", "1 | 0.9"),
        ("grid", "", "0.1,0.2"),
        ("rule", "mode", "mean | median"),
        ("trim", "maybe", "true | false"),
        ("first", "2020-13-01", "2019-01-01"),
    ],
)
def test_a_bad_setting_gets_the_choices(name, text, offer):
    with pytest.raises(InputError) as error:
        Design().changed(**{name: text})
    assert offer in str(error.value)


def test_the_table_of_settings_gives_status_and_reasons():
    assert list(Design().table().loc["start"])[:3] == ["0", "inferred", "1 | 3"]
    assert "[3] Much later." in settings_table(Design()).html


def test_dropped_zeros_certain_p_values_and_repeats(tmp_path):
    path = tmp_path / "published.csv"
    path.write_text(
        "table,row,column,published,kind,decimals\n4,a,,0.3,estimate,3\n4,b,,0.3,estimate,\n"
        "5,a,,0.000,p-value,\n5,b,,0.001,p-value,\n5,c,,7,count,\n"
    )
    ledger = Ledger("paper", path)
    for key, value in {"4a": 0.334, "4b": 0.334, "5a": 0, "5b": 0.001, "5c": 7}.items():
        ledger.put(*key, "", value)
    ledger.uninformative("5", rows="c")
    assert list(ledger.frame()["verdict"][:2]) == ["differs", "match"]
    assert list(ledger.frame()["informative"]) == ["yes", "yes", "no", "yes", "no"]
    barely = ledger.frame().assign(replicated=0.33)
    assert ledger.explain_by(barely, "It hardly moves.", cause="data") == []
    assert ledger.frame()["cause"][0] == "unknown"
