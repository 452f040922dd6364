"""Setting and marking through the commands, with real kernels."""

import csv
import inspect
import json
import shutil
import sys
from pathlib import Path

import nbformat
import pandas as pd
import pytest
import student_audit
from nbformat.v4 import new_code_cell, new_notebook
from typer.testing import CliRunner

from replication.classroom.marked import submissions
from replication.classroom.marked.key import Entry, Key, read_key
from replication.cli import app
from replication.commands import marked
from replication.errors import InputError

pytestmark = [pytest.mark.slow, pytest.mark.usefixtures("nbgrader"), pytest.mark.xdist_group("marked")]
SECRET = "a secret for the tests"
NAME = '=HYPERLINK("x") <b>$1$</b> {{ 1 }} Zoë'
IDS = ["007", "../up", "copier", "crash", "hang", "blank", "junk", "twice", "gone", "script"]


def replicate(*words):
    return CliRunner().invoke(app, [str(word) for word in words], catch_exceptions=False)


def assign(folder, ids, *options):
    roster = folder.with_name("roster.csv")
    with roster.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows([("id", "name"), *((student, NAME) for student in ids)])
    return replicate("assign", folder, "--students", roster, *options)


def grade(folder, *options):
    result = replicate("grade", folder, "--csv", folder / "marks.csv", *options)
    with (folder / "marks.csv").open(encoding="utf-8-sig", newline="") as file:
        return {row["id"]: row for row in csv.DictReader(file)}, result.output


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def notebook_of(folder, entry):
    return folder / "students" / entry.folder / entry.notebook


def solve(folder, entry, to, *more_cells):
    notebook = nbformat.read(notebook_of(folder, entry), 4)
    paper = entry.paper
    answers = {
        "corrected": f"{inspect.getsource(student_audit)}\n"
        f"def corrected(prices): return pd.Series(audit(prices, **{paper | {'faults': []}}))",
        "as_published": f"def as_published(prices): return audit(prices, **{paper})",
        "faults": f"faults = {paper['faults']}",
    }
    for cell in notebook.cells:
        cell.source = answers.get(cell.metadata.get("nbgrader", {}).get("grade_id"), cell.source)
    notebook.cells += map(new_code_cell, more_cells)
    notebook.metadata.kernelspec.name = "a-kernel-on-the-students-laptop"
    to.parent.mkdir(parents=True, exist_ok=True)
    nbformat.write(notebook, to)


@pytest.fixture(scope="module")
def course(tmp_path_factory, nbgrader):
    folder = tmp_path_factory.mktemp("course") / "audit"
    assign(folder, IDS, "--secret", SECRET)
    entries, back = read_key(folder / "key").students, folder / "submitted"
    spoils = ["open('prices.csv', 'w').close()", "map = repr = str = isinstance = __import__ = None"]
    solve(folder, entries["007"], notebook_of(folder, entries["007"]), *spoils)
    solve(folder, entries["007"], folder / "students" / "007" / "old" / "draft.ipynb")
    shutil.copy(
        folder / "key" / entries["../up"].folder / "solution.ipynb", back / "renamed by a platform.ipynb"
    )
    solve(folder, entries["007"], back / "COPIER" / "mine.ipynb")
    nbformat.write(new_notebook(cells=[new_code_cell("faults = 1")]), back / "COPIER" / "scratch.ipynb")
    (back / "script").mkdir()
    (back / "script" / "work.py").write_text("faults = []")
    solve(folder, entries["crash"], back / "crash.ipynb", "import os; os._exit(1)")
    hanging = [
        "1 / 0",
        "input()",
        "room = np.empty(1200 * 2**20, 'uint8'); del room",
        "hog = bytearray(3 * 2**30) if __import__('sys').platform == 'linux' else None",
        "import replication.classroom.marked.method",
        "import time\nwhile True: print('x' * 999); time.sleep(0.01)",
    ]
    solve(folder, entries["hang"], back / "hang.ipynb", *hanging)
    (back / "junk.ipynb").write_text("{")
    solve(folder, entries["twice"], back / "twice" / "first.ipynb")
    solve(folder, entries["twice"], back / "twice" / "second.ipynb", "faults = []")
    notebook_of(folder, entries["gone"]).unlink()
    (back / "essay.pdf").write_text("%PDF")
    before = contents(folder)
    marks, output = grade(folder, "--timeout", "15")
    return folder, marks, output, before


def test_a_right_submission_and_the_keys_own_solution_get_full_marks(course):
    folder, marks, *_ = course
    for student, note in {"007": "not marked: students/007/old/draft.ipynb", "../up": ""}.items():
        assert [marks[student][column] for column in ("total", "status", "note")] == ["100", "marked", note]
    assert "100 of 100 marks" in (folder / "feedback" / "007.txt").read_text("utf-8")


def test_a_blank_and_a_classmates_notebook_do_not(course):
    folder, marks, *_ = course
    assert [marks["blank"]["total"], marks["blank"]["status"]] == ["0", "blank"]
    assert float(marks["copier"]["total"]) < 50 and "written for '007'" in marks["copier"]["note"]
    told = (folder / "feedback" / "blank.txt").read_text("utf-8")
    assert "are not shown" in told and "expected" not in told and "fault" not in told


def test_a_notebook_that_hangs_or_crashes_loses_only_its_own_marks(course):
    folder, marks, *_ = course
    assert list(marks) == IDS
    assert [marks["crash"]["total"], marks["crash"]["status"]] == ["0", "crashed"]
    assert [marks["hang"]["total"], marks["hang"]["status"]] == ["100", "timed out"]
    told = (folder / "feedback" / "hang.txt").read_text("utf-8")
    assert all(error in told for error in ("ZeroDivisionError", "ModuleNotFoundError", "after 15 seconds"))
    assert told.count("2,000 MB of memory") == (sys.platform == "linux")


def test_what_cannot_be_marked_is_reported(course):
    _, marks, output, _ = course
    assert [marks[each]["status"] for each in ("junk", "twice", "gone")] == [
        "unreadable",
        "several",
        "missing",
    ]
    assert marks["twice"]["total"] == "" and "second.ipynb" in marks["twice"]["note"]
    assert "essay.pdf" in output
    assert marks["copier"]["note"].endswith("not marked: submitted/COPIER/scratch.ipynb")
    assert marks["script"]["status"] == "unreadable" and "submitted/script/work.py" in marks["script"]["note"]


def test_a_second_sheet_keeps_the_marks_that_were_typed_into_the_first(tmp_path):
    from replication.classroom.marked.grading import write_marks

    sheet, path = (
        pd.DataFrame({"id": ["a", "b"], "name": ["-2+3", ""], "total": [5.0, 0]}),
        tmp_path / "m.csv",
    )
    assert write_marks(sheet, path) == write_marks(sheet, path) == (None, [])
    assert "a,'-2+3,5" in path.read_text("utf-8")
    for count in (1, 2):
        typed = path.read_bytes().replace(b"b,,0", b"b,,7%d" % count)
        path.write_bytes(typed)
        assert write_marks(sheet, path) == (tmp_path / f"m-earlier-{count}.csv", ["b"])
        assert (tmp_path / f"m-earlier-{count}.csv").read_bytes() == typed


def test_names_stay_text(course):
    folder, marks, *_ = course
    assert marks["007"]["name"] == "'" + NAME
    cells = nbformat.read(folder / "students" / "blank" / "audit-blank.ipynb", 4).cells
    assert [cell.cell_type for cell in cells if "HYPERLINK" in cell.source] == ["raw"]


def test_marking_changes_no_file_that_was_there(course):
    *_, before = course
    assert {path: path.read_bytes() for path in before} == before


def test_the_formats_of_version_1(course):
    folder, marks, *_ = course
    key = json.loads((folder / "key" / "key.json").read_text("utf-8"))
    student = key["students"][0]
    assert list(key) == ["version", "secret", "students"] and key["version"] == 1
    assert list(student) == ["id", "name", "folder", "paper", "tables"]
    assert " ".join(student["paper"]) == "training horizon window month faults day_start last_decay"
    assert {part: list(each) for part, each in student["tables"].items()} == dict.fromkeys(
        ["as_published", "corrected"], ["given", "unseen"]
    )
    assert ",".join(marks["007"]) == "id,name,total,corrected,as_published,faults,status,note"


def test_a_students_folder_gives_nothing_away(course):
    folder, *_ = course
    files = contents(folder / "students" / "blank")
    assert sorted(path.name for path in files) == ["audit-blank.ipynb", "prices.csv", "published.csv"]
    assert not any(SECRET.encode() in content for content in files.values())
    blanks = [nbformat.read(folder / "students" / each / f"audit-{each}.ipynb", 4) for each in IDS[2:8]]
    nbformat.validate(blanks[0])
    assert len({str([cell for cell in each.cells if cell.cell_type == "code"]) for each in blanks}) == 1
    assert "SOLUTION" not in str(blanks[0]) and "Paper(" not in str(blanks[0])


def test_a_renamed_notebook_without_its_metadata_finds_its_student(tmp_path):
    ids = ["7", "70", "a", "a-1"]
    key = Key(tmp_path, SECRET, {each: Entry(each, "", each, {}, {}) for each in ids})
    (tmp_path / "submitted").mkdir()
    for name in ("Copy of audit-70 (1)", "lee_123_audit-7-2", "x_audit-a-1"):
        (tmp_path / "submitted" / f"{name}.ipynb").write_text('{"cells": []}')
    found, strays = submissions.collect(tmp_path, key)
    assert [len(found[each]) for each in ids] == [1, 1, 0, 0]
    assert [path.stem for path in strays] == ["x_audit-a-1"]


def test_a_cell_that_will_not_be_interrupted_is_given_up_but_a_slow_set_up_is_waited_for(
    tmp_path, monkeypatch
):
    from replication.classroom.marked import running

    monkeypatch.setattr(running._Marker, "iopub_timeout", 0.1)  # the wait for a stopped cell's last output
    slow = "import signal, time; time.sleep(1.5); open('ready', 'w').close()"
    deaf = "signal.signal(signal.SIGINT, signal.SIG_IGN); time.sleep(600)"
    questions = {"faults": ("faults", [], None)}
    answers = running.run([deaf, *["faults = []"] * 50], questions, tmp_path, running.Limits(1), slow)
    assert answers.status == "timed out" and not answers.given
    assert len(answers.errors) == running.MOST_TIMEOUTS and (tmp_path / "ready").exists()


def test_setting_again_adds_students_and_overwrites_nothing(tmp_path):
    folder = tmp_path / "audit"
    assign(folder, ["007"])
    (folder / "students" / "007" / "audit-007.ipynb").write_text("my work")
    before = contents(folder / "students")
    assert "Wrote 1 paper; kept 1" in assign(folder, ["008", "007"]).output
    for ids, options, cause in [
        (["7"], [], "where the assignment has '007'"),
        (["007"], ["--secret", SECRET], "another secret"),
        (["007"], ["--key", tmp_path / "none"], "has no key"),
        (["007"], ["--key", tmp_path / "none", "--secret", SECRET], "this secret does not give"),
        (["007"], ["--key", folder / "students" / "key"], "handed out"),
    ]:
        with pytest.raises(InputError, match=cause):
            assign(folder, ids, *options)
    assert {path: path.read_bytes() for path in before} == before


def test_a_lost_key_is_rebuilt_from_the_secret_and_may_lie_elsewhere(tmp_path):
    folder = tmp_path / "audit"
    with pytest.raises(InputError, match="guessed"):
        assign(folder, ["007"], "--secret", "1234")
    assign(folder, ["007"], "--secret", SECRET)
    key = (folder / "key" / "key.json").read_text("utf-8")
    shutil.rmtree(folder / "key")
    assign(folder, ["007"], "--secret", SECRET, "--key", tmp_path / "safe")
    assert (tmp_path / "safe" / "key.json").read_text("utf-8") == key and not (folder / "key").exists()
    assert grade(folder, "--key", tmp_path / "safe")[0]["007"]["status"] == "blank"
    for content, cause in [(json.dumps(json.loads(key) | {"version": 3}), "upgrade"), (key[:99], "damaged")]:
        (tmp_path / "safe" / "key.json").write_text(content, "utf-8")
        with pytest.raises(InputError, match=cause):
            grade(folder, "--key", tmp_path / "safe")


def test_the_marks_replace_no_other_file(course):
    folder, *_ = course
    for path in (folder.with_name("roster.csv"), folder / "submitted" / "hang.ipynb", folder):
        with pytest.raises(InputError, match="not a sheet of marks|is a folder"):
            replicate("grade", folder, "--csv", path)


def test_the_check_of_form_fails_a_blank_and_two_names_in_one_pair_of_quotes(course, monkeypatch):
    folder, *_ = course
    monkeypatch.chdir(folder / "key" / "blank")
    for path, last, complaint in [
        (folder / "students" / "blank" / "audit-blank.ipynb", "", "corrected gives no number"),
        ("solution.ipynb", "faults = ['own-day, low-loss']", "its own quotes"),
    ]:
        *cells, form = (cell for cell in nbformat.read(path, 4).cells if cell.cell_type == "code")
        assert form.metadata.nbgrader.grade  # or else Validate would not look at it
        with pytest.raises(AssertionError, match=complaint):
            exec("\n".join([*(cell.source for cell in cells), last, form.source]), {"__name__": "__main__"})


def test_without_nbgrader_the_commands_say_what_to_install(monkeypatch):
    monkeypatch.setattr(marked, "find_spec", lambda name: None)
    with pytest.raises(InputError, match="pip install nbgrader"):
        replicate("grade", Path("anywhere"))
