import io
from collections import Counter
from dataclasses import asdict, replace

import numpy as np
import pytest
from student_audit import audit

from replication.classroom.marked import in_notebook, marking, method, variants
from replication.classroom.marked.key import MARKS, Entry
from replication.classroom.marked.method import Paper, table

PAPER = Paper(training=400, horizon=5, window=15, month=28, faults=(), day_start=8, last_decay=0.65)
SECRET = "a secret for the tests"


@pytest.fixture(scope="module", autouse=True)
def each_table_once():
    """Most tests try the same rivals on the same prices, and a table depends on nothing else."""
    known = {}

    def remembered(prices, paper):
        key = (hash(prices.to_numpy().tobytes()), paper)
        if key not in known:
            known[key] = table(prices, paper)
        return known[key]

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(method, "table", remembered)
        yield


@pytest.fixture(scope="module")
def prices():
    return variants.fair_samples(PAPER, np.random.default_rng(0))["given"]


def entry_of(paper, samples):
    return Entry("1", "", "1", asdict(paper), variants.right_tables(paper, samples))


def answers_of(paper, samples):
    """What the functions of the student who audited ``paper`` give on these prices."""
    tables = variants.right_tables(paper, samples)
    given = {f"{function}/{sample}": each for function in tables for sample, each in tables[function].items()}
    return given | {"faults": list(paper.faults)}


@pytest.mark.parametrize("faults", [(), *((fault,) for fault in variants.FAULTS), tuple(variants.FAULTS)])
def test_the_notebooks_words_give_the_keys_numbers(prices, faults):
    paper = replace(PAPER, faults=faults)
    assert table(prices, paper) == pytest.approx(audit(prices, **asdict(paper)), rel=1e-8)


@pytest.mark.slow
@pytest.mark.parametrize("faults", variants.FAULT_SETS, ids="+".join)
def test_only_the_planted_faults_reproduce_the_printed_table(faults):
    paper = replace(PAPER, faults=faults)
    given = variants.fair_samples(paper, np.random.default_rng(1))["given"]
    printed = {name: round(value, variants.DECIMALS) for name, value in table(given, paper).items()}

    def fits(rival):
        ours = method.table(given, rival)
        return all(abs(ours[name] - value) <= variants.slack(value) for name, value in printed.items())

    assert [rival for rival in [paper, *variants.rivals(paper)] if fits(rival)] == [paper]
    if "early-stop" in faults:
        assert not any(fits(replace(paper, last_decay=decay)) for decay in (0.64, 0.66))


def test_a_fault_that_leaves_no_trace_is_never_set(prices):
    samples = {"given": prices, "unseen": prices}
    assert variants.fair(replace(PAPER, faults=("early-stop",)), samples)
    assert not variants.fair(replace(PAPER, faults=("day-boundary",), day_start=0), samples)


def test_a_variant_depends_on_the_secret_and_the_id_and_on_nothing_else():
    one, samples = variants.draw(SECRET, "007")
    assert variants.draw(SECRET, "007") == (one, samples)
    assert samples["given"] != samples["unseen"]
    for other, theirs in (variants.draw(SECRET, "7"), variants.draw(SECRET + "!", "007")):
        assert other.paper != one.paper and theirs["given"] != samples["given"]


def test_a_class_gets_every_kind_of_fault_and_some_sound_papers():
    random = np.random.default_rng(0)
    papers = [variants.draw_paper(random) for _ in range(600)]
    kinds = Counter(fault for paper in papers for fault in paper.faults)
    assert len(kinds) >= 8 and set(kinds) == set(variants.FAULTS) and min(kinds.values()) > 60
    assert 70 < sum(not paper.faults for paper in papers) < 130


def test_right_answers_get_full_marks_and_no_classmates_get_half():
    drawn = [variants.draw(SECRET, str(student)) for student in range(6)]
    papers = [Paper(**entry.paper) for entry, _ in drawn]
    for mine, (entry, texts) in zip(papers, drawn, strict=True):
        samples = {name: in_notebook.read(io.StringIO(text)) for name, text in texts.items()}
        assert marking.mark(answers_of(mine, samples), entry) == MARKS
        assert sum(marking.mark({}, entry).values()) == 0
        for other in papers:
            if other is not mine:
                assert sum(marking.mark(answers_of(other, samples), entry).values()) < 50


def test_copying_the_printed_table_of_a_sound_paper_earns_next_to_nothing():
    samples = variants.fair_samples(PAPER, np.random.default_rng(2))
    entry = entry_of(PAPER, samples)
    copied = dict.fromkeys(answers_of(PAPER, samples), entry.printed) | {"faults": []}
    assert sum(marking.mark(copied, entry).values()) < 10  # the two samples may share their decay


@pytest.mark.parametrize(
    ("named", "marks"),
    [
        (["Own day", "SUMS "], 30),
        (["sums", "sums"], 15),
        (["own_day", "sums", "overlap"], 15),
        (list(variants.FAULTS), 0),
        ([], 0),
        (None, 0),
    ],
)
def test_each_wrong_name_cancels_a_right_one(prices, named, marks):
    entry = entry_of(replace(PAPER, faults=("own-day", "sums")), {"given": prices})
    assert marking.mark({"faults": named}, entry)["faults"] == marks


def test_three_decimals_are_enough_and_two_are_not(prices):
    entry = entry_of(PAPER, {"given": prices})
    right = table(prices, PAPER)

    def marks(decimals):
        rounded = {name: round(value, decimals) for name, value in right.items()}
        return marking.mark({"corrected/given": rounded}, entry)["corrected"]

    assert marks(3) == 40 > marks(2)
