"""The rule's error rates are simulated, and held, on the page judging-effects."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import pytest

from replication import InputError
from replication.audit import (
    Estimate,
    Finding,
    Gains,
    Pair,
    Score,
    Settings,
    compare,
    estimated_effect,
    left_open,
    mean_effect,
    stated,
)
from replication.audit.effects import RUNNING_MEAN, SHRUNK
from replication.audit.findings import COLUMNS, ask, days_needed, reproduction, rule, write_findings
from replication.audit.tables import findings_table, guards_table
from replication.evaluation.losses import qlike_score, squared_error

SCORES = [Score("squared error", squared_error), Score("QLIKE", qlike_score, relative=False)]
DAYS = pd.date_range("2020-01-01", periods=800)


def markets(count, days, seed):
    """Simulated GARCH with t errors of 5 degrees of freedom: squared returns, and their true variances."""
    rng = np.random.default_rng(seed)
    shocks, variance = rng.standard_t(5, (days, count)) ** 2 * 0.6, np.ones((days, count))
    for day in range(1, days):
        variance[day] = 0.02 + (0.08 * shocks[day - 1] + 0.9) * variance[day - 1]
    index = pd.date_range("2000-01-01", periods=days)
    for each in range(count):
        yield pd.Series(shocks[:, each] * variance[:, each], index), pd.Series(variance[:, each], index), rng


def given(*effects):
    return [estimated_effect(f"score {n}", [Estimate(value, 1.0)], DAYS) for n, value in enumerate(effects)]


def test_two_scores_of_one_name_keep_their_own_losses():
    ((actual, variance, _),) = markets(1, 300, seed=4)
    pairs, alike = [Pair(actual, variance, 2 * variance)], [score._replace(name="loss") for score in SCORES]
    assert [each.effect for each in compare(pairs, alike)] == [each.effect for each in compare(pairs, SCORES)]


def test_a_better_forecast_is_supported():
    ((actual, variance, _),) = markets(1, 3000, seed=4)
    assert rule(compare([Pair(actual, variance, 2 * variance)], SCORES)) == "supported"


@pytest.mark.parametrize(
    "effects, printed, answer",
    [
        ((2.0,), None, "supported"),
        ((2.0, 0.1), None, "inconclusive"),  # two scores each need 2.24 standard errors
        ((0.1, 2.3), 9, "supported"),
        ((2.3, -0.1), None, "split"),
        ((-2.3, 2.3), None, "split"),
        ((0.1, -2.3), 9, "reversed"),
        ((0.5,), 2.5, "smaller"),
        ((0.5,), 2.4, "inconclusive"),
    ],
)
def test_the_rule(effects, printed, answer):
    assert rule(given(*effects), printed) == answer


def test_a_ratio_is_judged_against_one():
    assert rule(given(2.5), null=1) == "inconclusive"
    assert [reproduction(ours, 2, null=1) for ours in (2.2, 1.5, 0.9)] == [
        "reproduced",
        "direction",
        "not-reproduced",
    ]


def test_an_effect_of_one_standard_error_needs_nearly_eight_times_the_days():
    assert days_needed(given(1.0)[0], 1.0) == pytest.approx(7.85 * len(DAYS), rel=1e-3)


def test_the_effect_is_the_median_over_readings_and_then_markets():
    one = pd.Series(1.0, DAYS)
    cases = [
        Gains(one * size * scale, settings={"size": size}, market=market)
        for size in (1, 2, 9)
        for market, scale in (("a", 1), ("b", 3), ("c", 100))
    ]
    found = mean_effect("score", cases)
    assert (found.effect, list(found.markets["effect"]), list(found.readings)) == (6, [2, 6, 200], [3, 6, 27])


def test_the_standard_error_is_that_of_a_mean_and_copies_of_a_market_do_not_shrink_it():
    noise = pd.Series(np.random.default_rng(0).standard_normal(20_000), pd.date_range("1950", periods=20_000))
    alone = mean_effect("score", [Gains(noise)])
    assert alone.std_error == pytest.approx(20_000**-0.5, rel=0.15)
    assert mean_effect("score", [Gains(noise, market=name) for name in "abc"]).std_error == alone.std_error


def test_only_shared_days_are_scored_and_an_infinite_loss_is_refused():
    actual, model, benchmark = (pd.Series(value, DAYS) for value in (1.0, 2.0, 3.0))
    benchmark.iloc[:100] = 50
    (found,) = compare([Pair(actual, model.iloc[100:], benchmark)], SCORES[:1])
    assert (found.effect, len(found.dates)) == (75, 700)
    assert found.guards[SHRUNK].effect == pytest.approx(100 * (1 - 1.7**2 / 4))
    with pytest.raises(InputError, match="QLIKE of a forecast for 2020-01-01.* not finite"):
        compare([Pair(actual, -model, benchmark)], SCORES)


def test_joint_readings_cross_the_settings_and_keep_one_that_was_changed():
    @dataclass(frozen=True)
    class Design(Settings):
        window: int = left_open(1, "", {2: "", 3: ""})
        start: int = stated(5, "")

    assert len(Design().joint("window", start=(5, 6))) == 6
    assert Design(window=9).joint("window", start=(5, 6)) == [
        {"window": 9, "start": 5},
        {"window": 9, "start": 6},
    ]
    assert len({tuple(each.values()) for each in Design().joint("window", start=range(50), draws=20)}) == 20


def test_the_answers_as_a_table_a_file_and_a_page(tmp_path):
    def readings(_):
        cases = [Estimate(a + b, 1.0, {"a": a, "b": b}) for a in (-1, 2) for b in (0, 0.1)]
        return estimated_effect("<score>", cases, DAYS)

    finding = Finding(
        key="=key",
        title="Title",
        claim="<b>It wins.</b>",
        where="Abstract",
        unit="Per cent",
        printed=1.0,
        result=lambda _: 0.9,
        support=readings,
        elsewhere="It is about one coin.",
        error="A slip.",
        later=lambda _: replace(readings(_), horizon=41),
    )
    found = ask(None, "smith", [finding], {"a": "the window"})
    assert list(found.table["answer"]) == ["reproduced", "inconclusive", "too-early", "not-applicable"]
    support = found.row("=key", "support")
    assert (support["readings"], support["agree"], support["days"]) == (4, 0.5, 800)
    assert "6,300 days" in support["note"] and "the window" in support["note"]
    assert np.isnan(found.row("=key", "later")["effect"])
    write_findings(found.table, tmp_path / "findings.csv")
    written = pd.read_csv(tmp_path / "findings.csv")
    assert list(written) == COLUMNS and set(written["finding"]) == {"'=key"}
    page = findings_table(found).html
    assert "<b>It" not in page and "<score>" not in page and "A slip." in page


def test_the_guards_table_names_the_rival_and_the_largest_day():
    actual, model, benchmark = (pd.Series(value, DAYS) for value in (1.0, 2.0, 3.0))
    actual.iloc[9] = 3 + 799**0.5 * 2

    def support(_):
        return compare([Pair(actual, model, benchmark, rival=model)], SCORES, rival="GJR")

    asked = dict.fromkeys(("title", "claim", "where", "unit", "result", "later", "elsewhere"), "Words.")
    page = guards_table(ask(None, "smith", [Finding(key="k", support=support, **asked)], {}), "k").html
    assert "GJR" in page and "50% of its squared error (their sample: 2020-01-10)" in page


def test_the_guards_can_be_named_or_left_out():
    pairs = [Pair(*(pd.Series(value, DAYS) for value in (1.0, 2.0, 3.0)))]
    usual, named, bare = (
        compare(pairs, SCORES[:1], **options)[0] for options in ({}, {"naive": "History"}, {"guards": False})
    )
    assert list(named.guards) == [SHRUNK, "History"] and not bare.guards
    assert named.guards["History"].effect == usual.guards[RUNNING_MEAN].effect == 100
    assert bare.interval() == usual.interval()


def test_findings_share_their_days_and_the_readings_are_worded():
    asked = []

    def their_days(results):
        asked.append(results)
        return DAYS

    def evidence(results, days):
        return estimated_effect("score", [Estimate(results, 1.0, {"clock": "utc", "cap": True})], days)

    about = dict.fromkeys(("title", "claim", "where", "unit", "result", "elsewhere"), "Words.")
    about |= {"evidence": evidence, "support": their_days, "later": lambda _: "Too few."}
    found = ask(3.0, "smith", [Finding(key=key, **about) for key in "ab"], {"cap": "a cap", "utc": "UTC"})
    assert asked == [3.0] and found.answer("b", "support") == "supported"
    assert found.row("b", "later")["note"] == "Too few."
    readings = found.evidence["a", "support"][0].readings
    assert readings.index.names == ["clock", "a cap"] and list(readings.index) == [("UTC", "yes")]
