"""Moving a data folder as one file. All prices are simulated."""

import zipfile
from dataclasses import replace

import pandas as pd
import pytest
from typer.testing import CliRunner

from replication.commands.data import app
from replication.data import catalogue, store
from replication.data.catalogue import CATALOGUE

NAME, FILE = "coinmetrics_eth_1d", "coinmetrics_eth_1d.csv"
DAYS = pd.date_range("2024-01-01", "2024-04-30")


def prices(*restated, days=DAYS):
    close = pd.Series(100.0 + days.day_of_year, index=days.rename("time"), name="PriceUSD")
    return close.mask(days.month.isin(restated), close + 1).to_csv()


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    (folder := tmp_path / "data").mkdir()
    monkeypatch.setenv("REPLICATION_DATA", str(folder))
    monkeypatch.setattr(store, "SHIPPED", tmp_path / "shipped")
    (folder / FILE).write_text(prices())
    entry = replace(CATALOGUE[NAME], start="2024-01-01", end="2024-04-30")
    frame = store.read(entry)
    monkeypatch.setitem(CATALOGUE, NAME, replace(entry, digest=store.digest(frame)))
    monkeypatch.setattr(catalogue, "_monthly_digests", lambda: {NAME: store.monthly_digests(frame)})
    return folder


def replicate(*words):
    return CliRunner().invoke(app, list(map(str, words)))


def packed(path, members):
    with zipfile.ZipFile(path, "w") as archive:
        for name, text in members.items():
            archive.writestr(name, text)
    return path


def test_an_export_fills_an_empty_folder(folder, tmp_path, monkeypatch):
    (folder / "notes.txt").write_text("mine")
    assert f"{NAME}: packed (verified)" in replicate("export", tmp_path / "all.zip").output
    assert replicate("export", tmp_path / "all.zip").exit_code == 0
    monkeypatch.setenv("REPLICATION_DATA", str(tmp_path / "lab"))
    assert replicate("import", tmp_path / "all.zip").output == f"{NAME}: imported and verified\n"
    assert [(path.name, path.read_text()) for path in (tmp_path / "lab").iterdir()] == [(FILE, prices())]


@pytest.mark.parametrize(
    ("stored", "offered", "taken"),
    [((), (2,), False), ((2,), (), True), ((2,), (3,), False), ((2,), (2, 3), False), ((1, 2), (3,), True)],
)
def test_only_a_better_copy_replaces_the_stored_one(folder, tmp_path, stored, offered, taken):
    (folder / FILE).write_text(prices(*stored))
    done = replicate("import", packed(tmp_path / "all.zip", {FILE: prices(*offered)}))
    assert done.exit_code == 0 and ("imported" in done.output) == taken
    assert (folder / FILE).read_text() == prices(*(offered if taken else stored))


@pytest.mark.parametrize("restated", [(), (2,)])
def test_an_older_export_opens_but_never_hides_a_better_shipped_copy(folder, tmp_path, restated):
    store.SHIPPED.mkdir()
    (folder / FILE).rename(store.SHIPPED / FILE)
    assert "holds no series" in str(replicate("export", tmp_path / "none.zip").exception)
    assert replicate("import", packed(tmp_path / "all.zip", {FILE: prices(*restated)})).exit_code == 0
    assert (folder / FILE).exists() == (not restated) and store.inspect(CATALOGUE[NAME])[0] == "verified"


@pytest.mark.parametrize("text", ["nonsense", prices(days=DAYS[:-40])])
def test_a_damaged_series_is_refused_and_other_names_are_never_written(folder, tmp_path, text):
    (folder / FILE).write_text(prices(1, 2, 3, 4))
    members = {"notes.txt": "x", f"../{FILE}": prices(), FILE: text}
    done = replicate("import", packed(tmp_path / "all.zip", members))
    assert f"no usable copy of {NAME}" in str(done.exception) and done.output.count("passed over") == 2
    assert sorted(path.name for path in tmp_path.rglob("*")) == ["all.zip", FILE, "data"]
    assert (folder / FILE).read_text() == prices(1, 2, 3, 4)


def test_a_users_file_is_neither_overwritten_nor_mistaken_for_an_export(folder, tmp_path):
    (mine := tmp_path / "mine.zip").write_text("mine")
    assert "not an earlier export" in str(replicate("export", mine).exception)
    assert "not a whole zip file" in str(replicate("import", mine).exception)
    assert mine.read_text() == "mine"
    (folder / FILE).write_text("my notes")
    replicate("import", packed(tmp_path / "all.zip", {f"data/{FILE}": prices()}))
    assert [path.read_text() for path in folder.glob("*.unreadable")] == ["my notes"]


def test_the_list_names_the_months_that_differ(folder):
    (folder / FILE).write_text(prices(1, 3, 4))
    assert f"{NAME} differs in 2024-01, 2024-03 to 2024-04" in replicate("list").output


def test_a_missing_packaged_series_is_not_blamed_on_the_data_folder(monkeypatch, tmp_path):
    monkeypatch.setattr(store, "location", lambda entry: tmp_path / "absent")
    with pytest.raises(ValueError, match="great-tables") as error:
        store.read(CATALOGUE["sp500"])
    assert "data fetch" not in str(error.value)


def test_a_data_folder_that_is_a_file_is_an_error(tmp_path, monkeypatch):
    (file := tmp_path / "a file").write_text("mine")
    monkeypatch.setenv("REPLICATION_DATA", str(file))
    result = replicate("import", packed(tmp_path / "all.zip", {FILE: prices()}))
    assert result.exit_code == 1 and "kept" not in result.output and file.read_text() == "mine"
