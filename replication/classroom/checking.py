"""The self-check under each exercise: is an answer the right one, in any container and however rounded?"""

from collections.abc import Iterator, Mapping, ValuesView
from typing import Any

import numpy as np
import pandas as pd

from replication._support.wording import listing, printable, quoted
from replication.classroom import CHAPTERS
from replication.classroom.answers import CHECKS, Check, foundations, papers, race  # noqa: F401
from replication.errors import InputError

FEW = 10


class NotYet(InputError):
    """An answer is blank or wrong. The message gives a hint."""


def _numbers(value: Any) -> tuple[np.ndarray, pd.Index | None]:
    """The value's numbers in a row, and their labels if they have any."""
    if isinstance(value, pd.DataFrame):
        value = value.squeeze()
    if isinstance(value, Mapping):
        value = pd.Series(dict(value))
    if isinstance(value, set | frozenset):
        value = sorted(value)
    if isinstance(value, Iterator | ValuesView):
        value = list(value)
    return np.asarray(value, dtype=float).ravel(), value.index if isinstance(value, pd.Series) else None


def _paired(answer: Any, right: Any) -> tuple[np.ndarray, np.ndarray]:
    """The answer's numbers beside the right ones: by label where both have labels, else by position.

    Raises ``ValueError``, with a sentence for the student, if they cannot be paired.
    """
    try:
        given, given_labels = _numbers(answer)
    except (TypeError, ValueError):
        raise ValueError(f"A {type(answer).__name__} like this cannot be read as numbers.") from None
    wanted, labels = _numbers(right)
    exists = ~np.isnan(wanted)
    if labels is not None and given_labels is not None and not given_labels.equals(labels):
        labels, given_labels = labels[exists].astype(str), given_labels.astype(str)
        found = labels.isin(given_labels)
        if given_labels.is_unique and found.any():
            if not found.all():
                raise ValueError(f"There is no value for {labels[~found][0]}.")
            return given[given_labels.get_indexer(labels)], wanted[exists]
    given = given[exists] if len(given) == len(wanted) else given[~np.isnan(given)]
    if len(given) != exists.sum():
        raise ValueError(f"The count of numbers is {len(given):,}, and should be {exists.sum():,}.")
    return given, wanted[exists]


def _close(given: np.ndarray, wanted: np.ndarray, tolerance: float) -> bool:
    """Within the relative tolerance, or rounded rightly to two digits or more. With no tolerance, equal."""
    size = np.abs(wanted)
    agree = np.abs(given - wanted) <= tolerance * size + 1e-9 * size.max()
    if tolerance:
        if len(size) > FEW:  # a long column is rounded to the decimals that suit its usual size
            size = np.maximum(size, np.median(size))
        fewest = 1 - np.floor(np.log10(np.maximum(size, 1e-12)))
        for more in range(6):
            unit = 10.0 ** -(fewest + more)
            agree |= np.abs(given - np.round(wanted / unit) * unit) <= 1e-6 * unit
    return bool(agree.all())


def _agrees(
    results: list[Any], wanted: list[Any], tolerance: float, factors: tuple[float, ...] = (1,)
) -> bool:
    """Whether the results are the wanted ones times one of the ``factors``."""
    try:
        pairs = list(map(_paired, results, wanted))
    except ValueError:
        return False
    return any(all(_close(given, factor * right, tolerance) for given, right in pairs) for factor in factors)


def _results(check: Check, answer: Any) -> list[Any]:
    """The student's value, or what the student's function gives in each trial."""
    if answer is None or answer is Ellipsis:
        raise NotYet("There is no answer yet: fill in the cell above and run it.")
    if not check.trials:
        if callable(answer):
            raise NotYet("Pass a value, not a function.")
        if isinstance(answer, Mapping | pd.Series) and set(answer.keys()) == set(check.labels):
            answer = [answer[label] for label in check.labels]
        return [answer]
    if not callable(answer):
        raise NotYet("Pass the function itself, without calling it.")
    try:
        results = check.results(answer)
    except Exception as error:
        stop = f"{type(error).__name__}: {printable(error, 200)}"
        raise NotYet(f"Your function stopped with {stop}. Hint: {check.hint}") from None
    if any(result is None or result is Ellipsis for result in results):
        raise NotYet("Your function returns nothing yet: fill in the cell above and run it.")
    return results


def _objection(check: Check, results: list[Any], wanted: list[Any]) -> str:
    """The most helpful thing to say of wrong results."""
    for hint, slip in check.slips.items():
        if _agrees(results, check.results(slip), check.tolerance):
            return hint
    if _agrees(results, wanted, check.tolerance, factors=(100, 0.01, 1e4, 1e-4)):
        return "Check your units. Are they per cent or decimals?"
    try:
        for pair in zip(results, wanted, strict=True):
            _paired(*pair)
    except ValueError as error:
        return f"{error} Hint: {check.hint}"
    return f"That is not the answer. Hint: {check.hint}"


def check_answer(exercise: str, answer: Any) -> None:
    """Check an answer to one of the book's exercises. Prints "Correct.", or stops with a hint.

    An answer is a number, several numbers in a list, array, Series or dict, or a function, as the exercise
    asks. Numbers may be rounded to two significant digits. The solution is never shown.
    """
    if exercise not in CHECKS:
        near = [name for name in CHECKS if name.partition("-")[0] == exercise.partition("-")[0]]
        choices = listing(near or [f"{chapter}-..." for chapter in CHAPTERS], 12)
        raise InputError(f"no exercise is called {quoted(exercise)}; choose from {choices}")
    check = CHECKS[exercise]
    results, wanted = _results(check, answer), check.results(check.right)
    if not _agrees(results, wanted, check.tolerance):
        raise NotYet(_objection(check, results, wanted))
    print("Correct.")
