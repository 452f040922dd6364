"""Every chapter's problem set, marked in this process; and one through the commands and real kernels."""

import json
import re
from contextlib import chdir, suppress
from types import SimpleNamespace

import nbformat
import pandas as pd
import pytest
import student_sets
from typer.testing import CliRunner

from replication.classroom import CHAPTERS
from replication.classroom.marked import in_notebook, marking, problems
from replication.classroom.marked.key import read_key
from replication.cli import app
from replication.errors import InputError
from replication.publishing import sources

pytestmark = [pytest.mark.slow, pytest.mark.usefixtures("nbgrader"), pytest.mark.xdist_group("problem sets")]
SECRET = "a secret for the tests"


@pytest.fixture(scope="module", params=CHAPTERS)
def student(request, tmp_path_factory, nbgrader):
    """One student's set, with the means to run cells beside its data and to mark what they define."""
    from replication.classroom.marked import running, setting

    folder = tmp_path_factory.mktemp(request.param)
    setting.assign(folder, {"a": ""}, folder / "key", SECRET, request.param)
    key = read_key(folder / "key")
    entry, own = key.students["a"], folder / "students" / "a"
    questions = running.questions_for(key, entry, folder)

    def run(cells):
        names = {}
        with chdir(own):
            exec("\n".join(cells), names)
        return names

    def answers(names):
        given = {}
        for label, question in questions.items():
            with suppress(ValueError, NameError):
                given[label] = in_notebook.answer(names, *question)
        return given

    blank = nbformat.read(own / entry.notebook, 4)
    solved = code(nbformat.read(folder / "key" / "a" / "solution.ipynb", 4))
    samples = {name: in_notebook.read(key.sample(entry, name)) for name in ("given", "unseen")}
    return SimpleNamespace(
        entry=entry,
        blank=blank,
        solved=solved,
        samples=samples,
        run=run,
        answers=answers,
        marks=lambda names: marking.mark(answers(names), entry),
    )


def code(notebook):
    return [cell.source for cell in notebook.cells if cell.cell_type == "code"]


def test_the_keys_solution_earns_100_and_passes_the_check_of_form(student):
    assert sum(student.marks(student.run(student.solved)).values()) == 100


def test_a_blank_earns_0_and_fails_the_check_of_form(student):
    *cells, form = code(student.blank)
    assert sum(student.marks(student.run(cells)).values()) == 0
    with pytest.raises(AssertionError) as complaint:
        student.run([*cells, form])
    assert all(f"\n{task} " in str(complaint.value) for task in student.entry.marks)


def test_a_second_solution_earns_100_and_finds_the_fault_from_the_printed_numbers(student):
    entry = student.entry
    *first, report = getattr(student_sets, entry.chapter)(SimpleNamespace(**entry.paper | {"faults": None}))
    given = student.run(code(student.blank)[:1])
    tried = {fault: report(given["data"], fault) for fault in entry.suspects}
    (fault,) = (each for each in tried if tried[each] == pytest.approx(given["published"].tolist(), abs=1e-4))
    answers = [*first, report, lambda data: report(data, fault), [fault]]
    assert sum(student.marks(dict(zip(entry.marks, answers, strict=True))).values()) == 100
    for each, sentence in entry.suspects.items():
        assert tried[each] == pytest.approx(list(entry.mistakes["corrected"][sentence]["given"].values()))


def test_the_books_public_solutions_earn_nothing(student):
    """Of an exercise page's code, only what binds the name of a task could be marked."""
    public = "\n".join(code(sources.unexecuted(f"{student.entry.chapter}-exercises")))
    assert "check_answer" in public
    assert [
        task for task in student.entry.marks if re.search(rf"^(def {task}\(|{task} =)", public, re.M)
    ] == []


def test_a_classmates_solution_and_a_copy_of_the_right_numbers_fail(student):
    from replication.classroom.marked import setting

    entry = student.entry
    other, _ = problems.draw(entry.chapter, SECRET, "b")
    assert sum(student.marks(student.run(code(setting.solved(other))[:-1])).values()) < 40
    copied = {
        task: lambda data, each=each: each["given"] for task, each in entry.tables.items() if "unseen" in each
    }
    assert sum(student.marks(copied).values()) < 15  # the two samples may share a count or a point of a grid
    assert student.samples["given"].index.intersection(student.samples["unseen"].index).empty


def test_the_audit_gives_nothing_for_the_description_again_or_for_a_guess(student):
    names = student.run(student.solved[:-1])
    marks = student.marks(names | {"as_published": names["corrected"]})
    assert marks["as_published"] == marks["faults"] == 0


def test_each_known_mistake_changes_the_code_and_is_named_if_it_costs_marks(student):
    entry = student.entry
    for task in problems.problem_set(entry.chapter).tasks:
        named = 0
        for mistake, (sentence, right, _) in task.mistakes.items():
            assert right in task.solution, (task.name, mistake)
            tables = task.tables(task.code(entry.paper, mistake), student.samples)
            given = {f"{task.name}/{sample}": table for sample, table in tables.items()}
            told = marking.known_mistake(given, entry, task.name)
            assert (told is None) == (marking.mark(given, entry)[task.name] == entry.marks[task.name])
            named += told == sentence
        assert named >= 2, task.name


def test_the_notebook_states_each_setting_and_shows_no_solution(student):
    nbformat.validate(student.blank)
    text = "\n".join(cell.source for cell in student.blank.cells)
    assert not re.search(r"<<|<%|SOLUTION|return ", "\n".join(code(student.blank))) and "<<" not in text
    stated = ""
    for task in problems.problem_set(student.entry.chapter).tasks:
        stated += task.text + " ".join(task.numbers.values())
        for setting in re.findall(r"<< (\w+) >>", task.solution):
            assert re.search(rf"<< [^<]*\b{setting} >>", stated), (task.name, setting)


def as_colab_saves(notebook):
    """Its own metadata, an older format without cell ids, and an upload in the cell that reads the data."""
    first = next(cell for cell in notebook["cells"] if cell["cell_type"] == "code")
    first["source"].insert(0, "from google.colab import files\n")
    for place, cell in enumerate(notebook["cells"]):
        del cell["id"]
        cell["metadata"] = {"id": f"Xy{place}"}
    metadata = {"colab": {"provenance": []}, "kernelspec": {"name": "python3", "display_name": "Python 3"}}
    return json.dumps(notebook | {"nbformat_minor": 0, "metadata": metadata}, indent=2)


def as_vs_code_saves(notebook):
    """On Windows, with the name of the student's environment, and an empty cell at the end."""
    notebook["metadata"] |= {"kernelspec": {"name": "python3", "display_name": ".venv"}, "vscode": {}}
    notebook["cells"].append({"cell_type": "code", "metadata": {}, "outputs": [], "source": []})
    for cell in notebook["cells"]:
        cell["source"] = [line.replace("\n", "\r\n") for line in cell["source"]]
    return json.dumps(notebook, indent=1).replace("\n", "\r\n")


def test_a_class_is_set_and_marked_by_the_commands(tmp_path):
    def replicate(*words):
        return CliRunner().invoke(app, [str(word) for word in words], catch_exceptions=False).output

    def saved(path):
        return json.loads((folder / path).read_text("utf-8"))

    folder, roster = tmp_path / "week", tmp_path / "roster.csv"
    roster.write_text("id\ncolab\ncode\nidle\n")
    replicate("assign", folder, "--students", roster, "--chapter", "garch", "--secret", SECRET)
    assert saved("key/key.json")["version"] == 2
    slipped = json.loads(json.dumps(saved("key/code/solution.ipynb")).replace("today < 0", "today > 0"))
    for name, text in {
        "Copy of garch-colab.ipynb": as_colab_saves(saved("key/colab/solution.ipynb")),
        "homework.ipynb": as_vs_code_saves(slipped),
        "idle.ipynb": as_vs_code_saves(saved("students/idle/garch-idle.ipynb")),
    }.items():
        (folder / "submitted" / name).write_bytes(text.encode())
    replicate("grade", folder)
    sheet = pd.read_csv(folder / "marks.csv", index_col="id")
    assert sheet["total"].tolist() == [100, 80, 0] and sheet["status"].tolist() == [
        "marked",
        "marked",
        "blank",
    ]
    assert (
        " ".join(sheet) == "name total by_hand asymmetric estimated corrected as_published faults status note"
    )
    assert "Gamma is added after rises" in (folder / "feedback" / "code.txt").read_text("utf-8")
    for chapter, cause in [("pan", "problem set on garch"), ("arch", "choose from returns")]:
        with pytest.raises(InputError, match=cause):
            replicate("assign", folder, "--students", roster, "--chapter", chapter)
