"""Every refusal is one line that names the cause, and either options that get past it or that none can."""

import ast
import gzip
import re
import traceback
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from refusals import (
    CLEAN,
    CLOSES,
    DAYS,
    DROP,
    IN_FILES,
    OTHER,
    REFUSED,
    RETURNS,
    SIDE_BY_SIDE,
    STACKED,
    SUFFIXED,
)

from replication.data import reading
from replication.data.reading import containers, formats, read_prices
from replication.data.reading.reader import NO_OPTION, read_columns
from replication.errors import InputError


def refusal(tmp_path, name):
    content, _, _, given = REFUSED[name]
    (tmp_path / "a.csv").write_bytes(content.encode() if isinstance(content, str) else content)
    with pytest.raises(InputError) as error:
        read_prices(tmp_path / "a.csv", **given)
    return error.value


@pytest.mark.parametrize("name", REFUSED)
def test_a_refusal_names_its_cause_and_a_way_past_or_says_there_is_none(tmp_path, name):
    _, cause, remedies, given = REFUSED[name]
    message = str(refusal(tmp_path, name))
    assert re.search(cause, message) and message.isprintable()
    assert message.startswith("a.csv: ") == (name in IN_FILES)
    named = {option.replace("-", "_") for option in re.findall(r"--([a-z-]+)", message)}
    assert message.endswith(NO_OPTION) == (not remedies) == (not named)
    tried = {option for remedy in remedies for option in remedy}
    assert named - set(given) - {"start", "end"} <= tried and (not remedies or named & tried)
    for remedy in remedies:
        assert len(read_prices(tmp_path / "a.csv", **given | remedy).bars) >= 3
    if not remedies:
        for hope in (DROP, {"input": "levels"}, {"start": "2021-02"}):
            with pytest.raises(InputError):
                read_prices(tmp_path / "a.csv", **hope | given)


@pytest.mark.slow
def test_the_cases_reach_every_refusal_in_the_reader(tmp_path, monkeypatch):
    written = {
        (str(path), node.lineno)
        for path in Path(reading.__file__).parent.glob("*.py")
        for node in ast.walk(ast.parse(path.read_text("utf-8")))
        if isinstance(node, ast.Call) and getattr(node.func, "id", "") == "InputError"
    }
    reached = set()
    monkeypatch.setattr(
        InputError, "__init__", lambda *_: reached.add(tuple(traceback.extract_stack(limit=2)[0])[:2])
    )
    for name in REFUSED:
        refusal(tmp_path, name)
    test_what_is_not_a_file(tmp_path)
    test_named_columns_are_refused_through_the_same_steps()
    test_size_limits_hold_in_every_container(tmp_path / "limits", monkeypatch, "MAX_ROWS", 100)
    test_running_out_of_memory_is_not_blamed_on_the_file(tmp_path, monkeypatch, MemoryError)
    assert written - reached == set()


@pytest.mark.parametrize("frame", [STACKED, SIDE_BY_SIDE, CLOSES, SUFFIXED])
def test_ticker_settles_several_tickers(tmp_path, frame):
    frame.to_csv(tmp_path / "a.csv")
    bars = read_prices(tmp_path / "a.csv", ticker="bbb").bars
    assert bars.equals(OTHER[["close"]] if frame is CLOSES else OTHER)
    with pytest.raises(InputError, match="there is no ticker 'CCC'"):
        read_prices(tmp_path / "a.csv", ticker="CCC")


def test_columns_by_name_or_number():
    for column in ("bbb", "2", 2):
        assert read_prices(CLOSES, column=column).bars.equals(OTHER[["close"]])
    two_dates = DAYS.assign(settled=DAYS.index + pd.Timedelta(days=7))
    assert read_prices(two_dates, date_column="settled").bars.index[0] == pd.Timestamp("2021-01-11")
    flagged = read_prices(np.exp(RETURNS), column="close")
    assert len(flagged.bars) == 149 and "--input returns" in flagged.summary


def test_named_columns_are_refused_through_the_same_steps():
    for table, message in (
        (DAYS, "no column is called 'AAA'"),
        (CLOSES.set_axis(["AAA", "AAA"], axis=1), "several columns are called"),
        (pd.concat([CLOSES, CLOSES]), "has several rows"),
        (CLOSES.assign(AAA="x"), "row 1: 'AAA' is 'x', which is not a number"),
    ):
        with pytest.raises(InputError, match=message):
            read_columns(table, {"actual": ["AAA"]})


@pytest.mark.parametrize("error", [MemoryError, pa.ArrowMemoryError])
def test_running_out_of_memory_is_not_blamed_on_the_file(tmp_path, monkeypatch, error):
    def exhausted(*_):
        raise error

    monkeypatch.setattr(formats, "check_stream", exhausted)
    (path := tmp_path / "a.csv").write_text(CLEAN)
    with pytest.raises(InputError, match=re.escape(f"{path}: ran out of memory")):
        read_prices(path)


def test_what_is_not_a_file(tmp_path):
    for source, message in ((tmp_path / "x", "no such file"), (tmp_path, "folder"), ([1, 2], "not list")):
        with pytest.raises(InputError, match=message):
            read_prices(source)
    with pytest.raises(InputError, match="read already"):
        read_prices(read_prices(DAYS), start="2021-02")


@pytest.mark.parametrize(("limit", "value"), [("MAX_ROWS", 100), ("MAX_BYTES", 4000)])
def test_size_limits_hold_in_every_container(tmp_path, monkeypatch, limit, value):
    assert containers.MAX_ROWS > 10 * 366 * 1440
    tmp_path.mkdir(exist_ok=True)
    (tmp_path / "a.csv").write_text(CLEAN)
    (tmp_path / "a.gz").write_bytes(gzip.compress(CLEAN.encode()))
    DAYS.to_parquet(tmp_path / "a.parquet")
    with zipfile.ZipFile(tmp_path / "a.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("a.csv", CLEAN)
    monkeypatch.setattr(containers, limit, value)
    for path in tmp_path.iterdir():
        with pytest.raises(InputError, match=f"too large: the limit is .*{NO_OPTION}"):
            read_prices(path)
