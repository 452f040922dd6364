"""The two commands, through the entry point that the shell calls."""

import gzip
import json
import re

import numpy as np
import pandas as pd
import pytest
from price_files import daily, lines, plain

from replication import __version__, fit, forecast
from replication.data.reading import containers
from replication.forecasting import report
from replication.forecasting.registry import MODELS

BARS = daily(200)
CLEAN = plain(BARS)


@pytest.fixture(autouse=True)
def clean_file(tmp_path):
    (tmp_path / "a.csv").write_text(CLEAN)


def test_json_is_alone_on_standard_output(replicate):
    code, out, err = replicate("fit a.csv --model garch --json")
    record, expected = json.loads(out), fit(BARS)
    assert code == 0 and err.startswith("Read a.csv: 200 daily bars") and err.count("\n") == 1
    assert record["params"] == expected.params.to_dict() and list(record["params"]) == [
        "mu",
        "omega",
        "alpha",
        "beta",
    ]
    assert (record["loglik"], record["nobs"]) == (expected.loglik, 199)


def test_forecast_prints_its_tables_and_writes_both_files(replicate, tmp_path):
    code, out, _ = replicate(
        "forecast a.csv --models ewma,garch,har --window 150 --all --csv x/v.csv --report r.html"
    )
    assert code == 0 and max(map(len, out.splitlines())) <= 80
    for words in (
        "QLIKE MCS",
        "Backtests of 99% VaR and ES",
        "Forecast for Monday 2021-10-11",
        "Left out har",
    ):
        assert words in out
    written = pd.read_csv(tmp_path / "x/v.csv")
    assert list(written) == ["date", "ewma", "garch"] and written["date"].iloc[-1] == "2021-10-11"
    assert np.allclose(written.iloc[:, 1:], forecast(BARS, "ewma,garch", window=150).variances, rtol=1e-12)
    assert (tmp_path / "r.html").read_text(encoding="utf-8").startswith("<!DOCTYPE html>")


def test_the_options_reach_the_contest(replicate):
    _, out, _ = replicate(
        "forecast a.csv --models garch --window 90 --days 60 --horizon 2 --refit 5 --level 0.975"
    )
    assert (
        out == forecast(BARS, "garch", window=90, days=60, horizon=2, refit=5, level=0.975).summary() + "\n"
    )


@pytest.mark.parametrize("command", ["fit --model ewma", "forecast --models ewma"])
def test_the_packaged_sample_and_the_reading_options(replicate, tmp_path, command):
    code, out, err = replicate(command)
    assert code == 0 and "the packaged S&P 500" in err and "Monday 2016-01-04" in out
    pd.concat([BARS.assign(Symbol="A"), daily(200, 1).assign(Symbol="B")]).to_csv(tmp_path / "two.csv")
    assert replicate(f"{command} two.csv --ticker a")[:2] == replicate(f"{command} a.csv")[:2]


@pytest.mark.parametrize("command", ["fit", "forecast"])
def test_help_lists_the_models(replicate, command):
    assert set(MODELS) <= set(
        re.findall(r"[a-z0-9-]+", re.sub(r"\x1b\[[\d;]*m", "", replicate(f"{command} --help")[1]))
    )


def row_12(replacement):
    rows = CLEAN.split("\n")
    return "\n".join([*rows[:11], replacement, *rows[12:]])


BAD_FILES = {
    "zero": (row_12("2021-01-18,5,6,4,0"), "row 12: Close is 0"),
    "negative": (row_12("2021-01-18,5,6,4,-5"), "row 12: Close is -5"),
    "duplicate": (row_12("2021-01-15,5,6,4,5"), "row 12: duplicate date 2021-01-15"),
    "returns": (np.log(BARS["close"]).diff().to_csv(), "looks like returns"),
    "constant": (plain(BARS * 0 + 7), "constant"),
    "too few rows": (plain(BARS[:30]), "too few rows"),
    "several tickers": (pd.concat([BARS.assign(Symbol=name) for name in "AB"]).to_csv(), "--ticker"),
    "ambiguous dates": (lines(BARS[:6], "Date,Close", "{t:%d/%m/%Y},{c}"), "--dates dmy"),
    "empty": ("", "the file is empty"),
}
BAD_OPTIONS = {
    "b.csv": "b.csv: no such file",
    "--ticker A": "no file is named",
    "a.csv --models garch,nope": "unknown model 'nope'",
    "a.csv --models ,": "no model is named",
    "a.csv --models har": "not intraday bars",
    "a.csv --window 0": "--window must be a whole number",
    "a.csv --window 10": "--window must be at least 30",
    "a.csv --window 200": "too few rows for --window 200",
    "a.csv --days -1": "--days must be",
    "a.csv --horizon 0": "--horizon must be",
    "a.csv --horizon 100": "more than half of the window",
    "a.csv --refit 0": "--refit must be",
    "a.csv --level 99": "like 0.99",
    "a.csv --level 0.01": "like 0.99",
    "a.csv --tails fat": "--tails is own or empirical",
    "a.csv --position -5": "add --side short",
    "a.csv --position nan": "--position is a positive amount",
    "a.csv --position 5 --input levels": "--position needs prices or returns",
    "a.csv --level 0.99999": "up to 0.9999",
    "a.csv --side up": "--side is long or short",
    "a.csv --own old.csv": "is also the --own file",
    "a.csv --own none.csv": "no such file",
    "a.csv --report a.csv": "is also the price file",
    "a.csv --report old.csv": "is also the --csv file",
    "a.csv --report .": "is a folder",
    "a.csv --report a.csv/r.html": "cannot be written",
}


def assert_refused(replicate, folder, words, cause):
    (folder / "old.csv").write_text("an earlier result")
    before = {path: path.read_bytes() for path in folder.iterdir()}
    code, out, err = replicate(words)
    (line,) = [line for line in err.splitlines() if not line.startswith("Read ")]
    assert (code, out) == (1, "") and line.startswith("error: ") and cause in line
    assert {path: path.read_bytes() for path in folder.iterdir()} == before


@pytest.mark.parametrize("command", ["fit a.csv --json", "forecast a.csv --csv old.csv --report r.html"])
@pytest.mark.parametrize("case", BAD_FILES)
def test_a_bad_file_gets_one_line_and_writes_nothing(replicate, tmp_path, command, case):
    (tmp_path / "a.csv").write_text(BAD_FILES[case][0])
    assert_refused(replicate, tmp_path, command, BAD_FILES[case][1])


@pytest.mark.parametrize("words", BAD_OPTIONS)
def test_a_bad_option_gets_one_line_and_writes_nothing(replicate, tmp_path, words):
    assert_refused(replicate, tmp_path, f"forecast {words} --csv old.csv", BAD_OPTIONS[words])


def test_a_file_past_the_size_limit(replicate, tmp_path):
    (tmp_path / "big.gz").write_bytes(gzip.compress(b"1,1\n" * (containers.MAX_ROWS + 2), 1))
    assert_refused(replicate, tmp_path, "forecast big.gz --csv old.csv", "the limit is 10,000,000 rows")


def test_a_failed_write_leaves_neither_file_and_still_prints_the_results(replicate, tmp_path, monkeypatch):
    def full_disk(_):
        raise OSError("No space left on device")

    monkeypatch.setattr(report, "render", full_disk)
    code, out, err = replicate("forecast a.csv --models ewma --csv v.csv --report r.html")
    assert code == 1 and "No space left" in err and "Forecast for" in out
    assert [path.name for path in tmp_path.iterdir()] == ["a.csv"]


def test_the_forecast_as_json(replicate):
    code, out, _ = replicate("forecast a.csv --models ewma,garch --side short --tails empirical --json")
    record, expected = json.loads(out), forecast(BARS, "ewma,garch", side="short", tails="empirical")
    assert code == 0 and record == expected.to_dict() and record["side"] == "short"
    best = expected.ranking.index[0]
    assert record["headline"]["value_at_risk"] == expected.latest.at[best, "value_at_risk"]
    assert record["backtests"]["ewma"]["periods"] == 67 and record["latest"]["garch"]["tail"] != "normal"


def test_own_forecasts_from_a_file_and_from_a_function(replicate, tmp_path):
    forecast(BARS, "ewma").variances.set_axis(["copy"], axis=1).to_csv(tmp_path / "mine.csv")
    (tmp_path / "m.py").write_text("print('loading')\ndef flat(past, horizon):\n    return 2.0 * horizon\n")
    _, out, _ = replicate("forecast a.csv --models ewma --own mine.csv --own m.py:flat --json")
    latest = json.loads(out)["latest"]
    assert latest["copy"]["variance"] == pytest.approx(latest["ewma"]["variance"])
    assert latest["flat"]["variance"] == 2


def test_the_basel_zone_is_said_to_cover_the_days_that_were_tested(replicate):
    assert "for these 50;" in " ".join(replicate("forecast a.csv --models ewma --days 50 --all")[1].split())


def test_a_doubt_comes_first_withholds_the_all_clear_and_fails_a_strict_run(replicate, tmp_path):
    code, out, _ = replicate("forecast a.csv --models garch --strict --json")
    clean = json.loads(out)
    assert (code, clean["doubts"], clean["headline"]["passes_backtests"]) == (0, [], True)
    assert (clean["last_date"], clean["version"]) == ("2021-10-08", __version__)
    assert clean["last_price"] == pytest.approx(BARS["close"].iloc[-1])
    assert clean["age_in_days"] == (pd.Timestamp.today() - BARS.index[-1]).days

    (tmp_path / "b.csv").write_text(plain(pd.concat([BARS[:-1], BARS[-1:] * 10])))
    code, out, err = replicate("forecast b.csv --models garch --strict --json --report r.html")
    doubted = json.loads(out)
    assert (
        code == 3 and "--strict: there is a doubt" in err and doubted["headline"]["passes_backtests"] is None
    )
    assert [doubt["dates"] for doubt in doubted["doubts"]] == [["2021-10-08"]]
    page = (tmp_path / "r.html").read_text(encoding="utf-8")
    assert page.index("Doubt about the data") < page.index('<div class="figures">')
    for command in ("fit b.csv", "forecast b.csv --models garch"):
        code, out, _ = replicate(command)
        assert code == 0 and out.startswith("DOUBT: ") and "does not reject" not in out


def test_a_failed_backtest_fails_a_strict_run(replicate, tmp_path):
    (tmp_path / "m.py").write_text("low = lambda past, horizon: past['return'].var() / 8")
    code, out, err = replicate("forecast a.csv --models har --own m.py:low --strict")
    assert code == 3 and out.startswith("Forecast for") and "--strict: the backtest fails" in err
