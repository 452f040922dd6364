import subprocess
import sys

import pytest

import replication
from replication.data.catalogue import CATALOGUE


@pytest.fixture(autouse=True)
def no_data_folder(tmp_path, monkeypatch):
    monkeypatch.setenv("REPLICATION_DATA", str(tmp_path / "empty"))


def test_help_loads_no_numerical_library():
    code = "import sys, replication.cli; print(*{'numpy', 'pandas', 'numba'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code]).strip() == b""


def test_the_version_from_a_process_of_its_own():
    shown = subprocess.check_output([sys.executable, "-m", "replication", "--version"], encoding="utf-8")
    assert shown == f"volatility-replication {replication.__version__}\n"


@pytest.mark.parametrize("words", ["", "audit", "data", "data fetch"])
def test_help_shows_flags_without_a_type(replicate, words):
    shown = replicate(f"{words} --help")[1]
    assert "--help" in shown and "<bool>" not in shown


def test_the_list_of_data_says_what_is_missing_and_how_to_get_it(replicate):
    lines = replicate("data list")[1].splitlines()
    shipped = [name for name, entry in CATALOGUE.items() if entry.vendor not in ("kraken", "bitfinex")]
    assert [line.split()[0] for line in lines if line.endswith("verified")] == shipped
    assert lines[-1].endswith("replicate data fetch")


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("audit nobody", "choose from klemela"),
        ("audit fiszeder --csv out.csv", "replicate data fetch"),
        ("audit pan --data absent.csv --csv out.csv", "absent.csv"),
        ("audit pan --data mine.csv --csv mine.csv", "name another file"),
        ("audit pan --set begin=250", "choose from start"),
        ("audit pan --set start", "NAME=VALUE"),
        ("audit --table 3", "one study at a time"),
        ("data import mine.csv", "not a whole zip file"),
        ("data fetch gold", "no series is called 'gold'"),
        ("book --out .", "not an earlier build"),
        ("handouts mine.csv", "mine.csv"),
    ],
)
def test_a_mistake_gets_one_line_and_loses_nothing(replicate, tmp_path, words, cause):
    (tmp_path / "mine.csv").write_text("mine")
    code, _, err = replicate(words)
    assert code == 1 and err.splitlines()[-1].startswith("error: ")
    assert cause in err.splitlines()[-1] and "Traceback" not in err
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("mine.csv", "mine")]
