import re

import numpy as np
import pandas as pd
import pytest

from replication import InputError, check_answer
from replication.classroom import CHAPTERS
from replication.classroom.checking import CHECKS, NotYet
from replication.publishing import sources

COMPILED = {"garch-asymmetry"}
each_check = pytest.mark.parametrize(
    "name", [pytest.param(name, marks=[pytest.mark.slow] * (name in COMPILED)) for name in CHECKS]
)


def objection(name, answer):
    try:
        check_answer(name, answer)
    except NotYet as error:
        return str(error)
    return None


def answer_from(name, function, change=lambda value: value):
    """What a student would pass whose calculation is ``function``, followed by ``change``."""
    return (lambda *arguments: change(function(*arguments))) if CHECKS[name].trials else change(function())


def array(value):
    return np.array(list(value.values()) if isinstance(value, dict) else value, dtype=float)


def test_every_exercise_has_a_check_and_every_check_an_exercise():
    text = "".join(sources.markdown(f"{chapter}-exercises").read_text("utf-8") for chapter in CHAPTERS)
    assert re.findall(r":label: exercise-(\S+)", text) == re.findall(r'check_answer\("(.*?)"', text)
    assert sorted(re.findall(r":label: exercise-(\S+)", text)) == sorted(CHECKS)


@each_check
def test_a_right_answer_passes_in_any_container_and_rounded(name):
    def as_series(value):
        return pd.Series(value if isinstance(value, dict | pd.Series) else np.ravel(value))

    def rounded(value):
        return as_series(value).map(lambda number: float(f"{number:.3g}"))

    for change in (array, lambda value: as_series(value).to_dict(), rounded):
        assert objection(name, answer_from(name, CHECKS[name].right, change)) is None


@each_check
def test_each_likely_mistake_earns_its_own_hint(name):
    assert CHECKS[name].slips
    for hint, slip in CHECKS[name].slips.items():
        assert objection(name, answer_from(name, slip)) == hint


@each_check
def test_a_blank_and_a_wrong_answer_fail_without_showing_the_right_one(name):
    check = CHECKS[name]
    assert "fill in" in objection(name, None)
    wrong = [
        objection(name, answer_from(name, check.right, change))
        for change in (lambda value: 1.25 * array(value), lambda value: np.nan * array(value))
    ]
    assert all(message and message.endswith(f"Hint: {check.hint}") for message in wrong)
    right = array(check.results(check.right)[-1]).ravel()[-1]
    assert right in (0, 1, 2) or not any(f"{right:.3g}" in hint for hint in (check.hint, *check.slips))


def test_rounding_must_be_right_and_leave_two_digits():
    passes = {
        answer: objection("garch-square-root", answer) is None for answer in (1.594, 1.59, 1.6, 1.58, 1.5, 2)
    }
    assert [answer for answer, passed in passes.items() if passed] == [1.594, 1.59, 1.6]
    assert objection("klemela-memory", 50) and objection("klemela-memory", 46.05)


def test_the_ratios_by_year_are_compared_year_by_year():
    right = CHECKS["returns-ranges"].right()
    dated = right.set_axis(pd.date_range("1950", periods=len(right), freq="YE"))
    for answer in (right.round(2), right[::-1], right.rename(str).to_dict(), right.to_frame(), dated):
        assert objection("returns-ranges", answer) is None
    assert objection("returns-ranges", pd.Series(right.mean(), right.index))
    assert objection("returns-ranges", right.to_numpy()[::-1])
    assert "no value for 1950" in objection("returns-ranges", right.loc[1962:])
    assert "should be 66" in objection("returns-ranges", right.mean())


def test_missing_days_may_be_kept_or_dropped_but_not_moved():
    right = CHECKS["returns-standardize"].right()
    for answer in (right.dropna(), right.dropna().to_numpy(), right.round(2), right.reset_index(drop=True)):
        assert objection("returns-standardize", answer) is None
    assert objection("returns-standardize", right.shift(-1))


def test_two_factors_are_read_in_order_unless_they_carry_the_two_methods_names():
    for answer in ({"t": 2, "empirical": 1}, {"empirical": 1, "student": 2}, pd.Series({"a": 1, "b": 2})):
        assert objection("pan-risk-bias", answer) is None
    assert objection("pan-risk-bias", {"t": 1, "empirical": 2})


def test_a_function_may_change_its_arguments():
    def neighbours(weights):
        weights /= weights.sum()
        return 1 / (weights @ weights)

    assert objection("klemela-neighbours", neighbours) is None
    assert "need not sum to one" in objection("klemela-neighbours", lambda weights: 1 / (weights @ weights))


def test_the_square_root_rule_does_not_pass_for_overlapping_regressions():
    assert "rule for a mean" in objection("sarrafshirazi-spurious", lambda days: days**0.5)


@pytest.mark.parametrize(
    ("name", "answer", "words"),
    [
        ("judging-volatility", 63.66, "per cent"),
        ("judging-volatility", "two over pi", "cannot be read as numbers"),
        ("judging-volatility", len, "not a function"),
        ("pan-level", 1.33, "function itself"),
        ("pan-level", lambda kappa: 1 / 0, "ZeroDivisionError"),
        ("pan-level", lambda kappa: None, "returns nothing"),
        ("klemela-leak", lambda forecaster, r: True, "not the answer"),
    ],
)
def test_an_answer_of_the_wrong_kind_is_told_so(name, answer, words):
    assert words in objection(name, answer)


def test_a_notebook_shows_one_line_and_an_unknown_name_lists_the_choices():
    assert NotYet("Try again.")._render_traceback_() == ["NotYet: Try again."]
    with pytest.raises(InputError, match="pan-level"):
        check_answer("pan-levle", 1)
