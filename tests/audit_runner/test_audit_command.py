"""The command and ``run_audit``, on the study that ``replicate new`` writes."""

import hashlib
import re
from datetime import date

import numpy as np
import pandas as pd
import pytest
from bs4 import BeautifulSoup
from pypdf import PdfReader
from requirements import unavailable
from typer.testing import CliRunner

import replication
from replication import InputError, run_audit
from replication.audit.ledger import COLUMNS, completed
from replication.audit_runner import runner
from replication.cli import app
from replication.publishing import pdf, records, sources

VERSION_1 = ["study", "table", "row", "column", "published", "replicated", "verdict", "data", "note"]


def replicate(*words):
    done = CliRunner().invoke(app, list(map(str, words)), catch_exceptions=False)
    assert done.exit_code == 0, done.output
    return " ".join(done.stdout.split())


@pytest.fixture
def smith(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert "replicate audit ./smith" in replicate("new", "smith")
    return tmp_path / "smith"


def edit(path, old, new):
    text = path.read_text(encoding="utf-8")
    assert old in text
    path.write_text(text.replace(old, new), encoding="utf-8")


def simulated_asset(path, days=1400):
    returns = np.random.default_rng(0).standard_t(5, days) * 0.04
    dates = pd.date_range("2022-08-01", periods=days, name="date")
    pd.Series(70 * np.exp(returns.cumsum()), dates, name="close").to_csv(path)
    return path


def test_the_first_nine_columns_are_those_of_version_1(smith):
    ledger = run_audit(smith)
    assert list(ledger) == COLUMNS and COLUMNS[:13] == [
        *VERSION_1,
        "cause",
        "informative",
        "support",
        "turns_on",
    ]
    old = completed(ledger[VERSION_1])
    assert list(old) == COLUMNS and set(old.loc[old["verdict"] == "differs", "cause"]) == {"unknown"}


def test_settings_are_listed_without_computing(smith):
    edit(smith / "results.py", "    growth =", "    1 / 0\n    growth =")
    assert "errors=t (set by you; the open value is normal)" in replicate(
        "audit", "./smith", "--settings", "--set", "errors=t"
    )
    table = run_audit(smith, settings=True).set_index("setting")
    assert list(table["status"]) == ["stated", "inferred", "open", "open"]
    assert table.loc["returns", "alternatives"] == "net"


def test_a_changed_setting_lists_what_moved_and_nothing_else(smith):
    said = replicate("audit", "./smith", "--set", "errors=t", "--set", "persistent=0.999", "--csv", "out.csv")
    assert re.search(r"2/gamma/GJR 0.225 0.204 0.225 differs -> match", said)
    assert re.search(r"claim/persistent \S+ \S+ holds -> fails", said) and "1/Mean" not in said
    assert list(pd.read_csv("out.csv")["moved"]) == ["no"] * 3 + ["yes"] * 5


def test_readings_fill_support(smith):
    claims = run_audit(smith, readings=True, table="claim")
    assert list(claims["support"]) == ["4/4", "3/4"] and list(claims["turns_on"]) == ["", "persistent"]
    assert "persistent depends 3/4 persistent" in replicate("audit", "smith", "--readings")


def test_a_table_and_a_cell(smith):
    assert "gamma GJR 0.204 0.225 differs setting" in replicate("audit", smith, "--table", "2")
    said = replicate("audit", smith, "--explain", "1/Standard deviation/Returns")
    for part in ("published 1.312", "is close within 0.0656", "original: sp500", "days=2500 (stated)"):
        assert part in said
    assert "smith.tables:describe" in said and "tables.py, line" in said
    assert run_audit(smith, explain="leverage")["code"].item().endswith("claims:decide")


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"set": {"day": 9}}, "choose from days, returns, errors, persistent"),
        ({"set": {"errors": "cauchy"}}, "choose from normal | t"),
        ({"set": {"days": "few"}}, "2500, or values from 250 to 20000"),
        ({"table": 9}, "choose from 1, 2, claim"),
        ({"explain": "2/gama/GJR"}, '"2/gamma/GJR"'),
        ({"same_asset": True}, "--data"),
    ],
)
def test_a_mistake_gets_one_line_with_the_choices(smith, options, cause):
    with pytest.raises(InputError) as error:
        run_audit(smith, **options)
    assert cause in str(error.value) and "\n" not in str(error.value)


@pytest.mark.parametrize(
    ("file", "old", "new", "cause"),
    [
        ("tables.py", 'put_table("2"', 'put_table("7"', r"tables.py, line \d+: KeyError: no cell"),
        ("claims.py", "def decide(", "def decide((", r"claims.py, line \d+: SyntaxError"),
        ("published.csv", "kind\n", "kind\n3,a,b,1,count\n", "leaves 1 published cells out"),
        ("published.csv", ",estimate", ",estimat", "the kind 'estimat' is not one of"),
        ("published.csv", ",kind", ",type", "no column 'kind'"),
        ("published.csv", "0.225", "n.a.", "cannot read the published value 'n.a.'"),
        ("__init__.py", "STUDY =", "PAPER =", "neither STUDY nor run"),
    ],
)
def test_a_fault_in_a_users_study_is_located(smith, file, old, new, cause):
    run_audit(smith, settings=True)  # so that the edit must be noticed within one process
    edit(smith / file, old, new)
    with pytest.raises(InputError, match=cause):
        run_audit(smith)


def test_no_file_of_the_users_is_overwritten(smith):
    before = (smith / "published.csv").read_bytes()
    for words in (["new", "smith"], ["audit", "smith", "--csv", "smith/published.csv"]):
        assert isinstance(CliRunner().invoke(app, words).exception, InputError)
    assert (smith / "published.csv").read_bytes() == before


def test_the_report_needs_no_other_file_and_keeps_text_as_text(smith):
    markup = "<script>alert(1)</script>"
    edit(smith / "__init__.py", '"an invented paper"', repr(markup))
    edit(smith / "claims.py", "Shocks to the variance", markup)
    edit(smith / "design.py", "The other usual", markup)
    edit(smith / "causes.py", "With Student's", markup)
    edit(smith / "report.md", "Summary", markup)
    for file in ("tables.py", "published.csv"):
        edit(smith / file, "Minimum", markup)
    for options in ([], ["--set", "returns=net"]):
        replicate("audit", smith, "--readings", "--report", "out.html", *options)
        page = BeautifulSoup((smith.parent / "out.html").read_text(encoding="utf-8"), "html.parser")
        assert not page.select("script, link, [href]") and page.get_text().count(markup) >= 5
        assert [image["src"][:15] for image in page.select("[src]")] == ["data:image/png;"]


def test_the_papers_own_asset_is_scored_and_another_is_not(smith):
    replication.load("sp500").to_csv("own.csv")
    assert list(run_audit(smith, data="own.csv", table=1)["verdict"]) == ["match"] * 3
    other = run_audit(smith, data=simulated_asset("other.csv"), table=1)
    assert set(other["verdict"]) == {"not-computed"} and other["replicated"].notna().all()
    assert "differs" in set(run_audit(smith, data="other.csv", same_asset=True)["verdict"])
    assert "another asset" in replicate("audit", "--data", "other.csv", "./smith")


def test_verdicts_under_one_reading_say_so(smith):
    for options, warned in (([], True), (["--readings"], False)):
        said = replicate("audit", smith, "--report", "out.html", *options)
        page = (smith.parent / "out.html").read_text(encoding="utf-8")
        assert [warned] * 2 == ["under one reading" in text for text in (said, page)]


def test_without_descriptive_statistics_the_returns_tell_the_asset(smith):
    module = smith / "__init__.py"
    code, removed = re.subn(r" *descriptive=.*\n", "", module.read_text(encoding="utf-8"))
    assert removed == 1
    module.write_text(code, encoding="utf-8")
    close = replication.load("sp500")["close"]
    (close / 10).to_csv("tenth.csv")
    close.set_axis(close.index + pd.Timedelta(weeks=1)).to_csv("late.csv")
    assert "taken for the paper's asset" in replicate("audit", "--data", "tenth.csv", smith)
    said = replicate("audit", "--data", "late.csv", smith)
    assert "taken for another asset" in said and "correlation" in said


@pytest.mark.slow
def test_on_another_asset_every_claim_of_the_books_is_accounted_for(tmp_path):
    prices, report = simulated_asset(tmp_path / "other.csv", days=700), tmp_path / "out.html"
    ledger = run_audit("pan", data=prices, set={"close_paths": 0.1}, report=report)
    claims, book = ledger[ledger["table"] == "claim"], records.ledger_of("pan").query("table == 'claim'")
    assert set(claims["row"]) >= set(book["row"]) and claims["book"].isin(["holds", "depends", "fails"]).any()
    assert set(ledger.loc[ledger["table"] != "claim", "verdict"]) == {"not-computed"}
    undecided = claims[claims["verdict"] == "not-computed"]
    assert set(undecided["was_verdict"]) == {"not-computed"} and set(undecided["moved"]) == {"no"}
    assert "“nan”" not in report.read_text(encoding="utf-8")
    said = replicate("audit", "pan", "--data", prices, "--explain", undecided["row"].iloc[0])
    assert "ours n/a" in said


@pytest.mark.parametrize("imports", ["today's", "version 1's"])
def test_the_guides_smallest_study_is_audited_by_its_path(tmp_path, imports):
    guide = (sources.BOOK / "sixth-paper.md").read_text(encoding="utf-8")
    code = re.search(r"```python\n(.*?)```", guide, re.S)[1]
    if imports == "version 1's":
        code = code.replace(
            "audit import Ledger, Source",
            "audit.ledger import Ledger\nfrom replication.data.source import Source",
        )
        code = code.replace("measures import", "measures.returns import").replace(
            "models import", "models.garch import"
        )
    (tmp_path / "__init__.py").write_text(code, encoding="utf-8")
    (tmp_path / "published.csv").write_text(
        re.search(r"```text\n(.*?)```", guide, re.S)[1], encoding="utf-8-sig"
    )
    ledger = run_audit(tmp_path, readings=True, report=tmp_path / "out.html")
    assert list(ledger["verdict"]) == ["match", "match", "match", "holds"] and ledger["support"][3] == "1/1"
    assert "Smith (2030)" in (tmp_path / "out.html").read_text(encoding="utf-8")
    with pytest.raises(InputError, match="this study has none"):
        run_audit(tmp_path, set={"start": 1})


def test_a_yield_is_not_audited_as_a_price(smith):
    levels = replication.read_prices(simulated_asset("yield.csv"), input="levels")
    with pytest.raises(InputError, match="needs prices or returns"):
        run_audit(smith, data=levels)


def test_the_findings_are_printed_and_written_and_honour_a_setting(smith):
    said = replicate("audit", smith, "--findings", "--csv", "out.csv")
    assert "We find that it saves" in said and "Does their sample bear it out? Yes" in said
    table = pd.read_csv("out.csv")
    assert ",".join(table) == (
        "study,finding,question,score,sample,days,printed,effect,low,high,readings,agree,answer,error,note"
    )
    assert list(table["question"]) == ["result", "support", "support", "later", "elsewhere"]
    assert list(table["readings"][1:3]) == [4, 4] and list(table["days"][1:3]) == [2500, 2500]
    assert list(run_audit(smith, findings=True, set={"errors": "t"})["readings"][1:3]) == [2, 2]
    assert "We find" not in replicate("audit", smith, "--findings", "--set", "errors=t")


def test_on_another_asset_the_papers_result_is_not_judged(smith):
    table = run_audit(smith, findings=True, data=simulated_asset("other.csv"))
    assert table["answer"][0] == "not-applicable" and table["days"][1] == 399


def test_a_bare_audit_runs_the_papers_that_it_can_and_names_the_rest(smith, monkeypatch):
    monkeypatch.setenv("REPLICATION_DATA", str(smith.parent / "no prices"))
    papers = runner.papers_named([], {})
    kept, said = runner.runnable(papers, findings=True)
    assert [paper.name for paper in kept] == ["klemela", "pan", "marmdal"]
    assert "Not run: sarrafshirazi and fiszeder" in said and "replicate data fetch" in said
    monkeypatch.setattr(runner, "papers_named", lambda *_: [runner.find(smith), papers[-1]])
    printed = replicate("audit")
    assert printed.startswith("smith (data: original)") and "Not run: fiszeder" in printed
    with pytest.raises(InputError, match="replicate data fetch"):
        runner.audits_of(papers[-1:], runner.source_of(()), {})


def report_of(smith, *options):
    replicate("audit", smith, "--report", "out.html", *options)
    page = BeautifulSoup((smith.parent / "out.html").read_text(encoding="utf-8"), "html.parser")
    return " ".join(page.body.get_text(" ").split())


def test_the_report_is_signed_and_has_the_studys_own_words(smith):
    replication.load("sp500").to_csv("own.csv")
    said = report_of(smith, "--author", "A <b>referee</b>", "--data", "own.csv")
    digest = hashlib.sha256((smith.parent / "own.csv").read_bytes()).hexdigest()
    for part in ("By A <b>referee</b>", f"{date.today():%B %Y}", replication.__version__, digest):
        assert part in said
    assert "prints an asymmetry of 0.225. We get 0.204, with a persistence of 0.9" in said
    edit(smith / "report.md", 'ours("2/gamma', 'ours("2/gama')
    with pytest.raises(InputError, match="report.md, line 3: there is no cell '2/gama/GJR'"):
        run_audit(smith, report="out.html")


def test_a_steered_report_says_so_first(smith):
    said = report_of(smith, "--readings", "--findings", "--set", "days=2400", "--set", "persistent=0.999")
    top = said[: said.index("Summary")]
    assert "experiment of the user's" in top and "days from 2500 (stated) to 2400" in top
    assert "die out slowly.” The verdict is “holds” by default, and “fails” under these settings" in top
    assert (
        "set by you; the stated value is 2500" in said and "fails under the settings that you chose" in said
    )


@pytest.mark.slow
def test_a_report_is_a_pdf_by_its_ending_and_other_endings_are_refused(smith):
    with pytest.raises(InputError, match=r"\.html or \.pdf"):
        run_audit(smith, report="out.docx")
    try:
        pdf.browser()
    except InputError as error:
        unavailable(str(error))
    run_audit(smith, report="out.pdf")
    text = " ".join(" ".join(page.extract_text() for page in PdfReader("out.pdf").pages).split())
    assert "We get 0.204" in text and "The other usual" in text  # the second is in a fold


def test_a_missing_cell_is_not_blamed_on_the_file_that_met_it(smith):
    edit(smith / "published.csv", "kind\n", "kind\n3,a,b,1,count\n")
    with pytest.raises(InputError, match=r"^smith leaves 1 .* 3/a/b.*tables\.py"):
        run_audit(smith)


def test_a_study_sets_its_own_tolerances(smith):
    before = run_audit(smith, table=2)["verdict"].tolist()
    edit(smith / "__init__.py", "    load=load,", '    load=load, tolerances={"estimate": 0.1},')
    assert "differs" in before and run_audit(smith, explain="2/gamma/GJR")["verdict"].item() == "close"
    assert "close within 0.0225" in replicate("audit", smith, "--explain", "2/gamma/GJR")
    assert "estimate 10%" in report_of(smith)
    edit(smith / "__init__.py", '"estimate": 0.1', '"estimate": 5')
    with pytest.raises(InputError, match="a share from 0 up to 1"):
        run_audit(smith)


def test_a_study_takes_a_table_of_realized_measures(smith):
    rv = np.exp(np.random.default_rng(0).normal(0, 0.5, 600))
    pd.DataFrame({"rv": rv, "bv": 0.9 * rv}, pd.bdate_range("2020", periods=600, name="date")).to_csv(
        "rv.csv"
    )
    (own := smith.parent / "har").mkdir()
    (own / "published.csv").write_text(
        f"table,row,column,published,kind\n1,mean,bv,{0.9 * rv.mean():.4f},loss\n"
    )
    (own / "__init__.py").write_text(
        "from pathlib import Path\nfrom types import SimpleNamespace\nfrom replication.audit import Ledger\n"
        "SERIES = ('bpq_sp500_realized_1d',)\n"
        "def run(source):\n"
        "    ledger = Ledger('har', Path(__file__).with_name('published.csv'), source.label('original'))\n"
        "    ledger.put('1', 'mean', 'bv', source.files[0].measures['bv'].mean())\n"
        "    return SimpleNamespace(ledger=ledger.frame())\n"
    )
    options = ["--data", "rv.csv", "--input", "variance", "--units", "percent,variance,daily"]
    assert "match" in replicate("audit", own, "--table", "1", "--report", "out.html", *options)
    for study in ("pan", smith):
        error = CliRunner().invoke(app, ["audit", str(study), *options]).exception
        assert isinstance(error, InputError) and "needs prices" in str(error)
