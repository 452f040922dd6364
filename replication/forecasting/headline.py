"""A contest's record in words: the forecast to take away, what speaks against it, and the tables."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd

from replication._support.wording import counted
from replication.evaluation.backtest import YEAR
from replication.forecasting import output
from replication.forecasting.output import Section, amount, digits, move, ranking_section, shown, wrap
from replication.forecasting.registry import COMBINATION, MODELS
from replication.forecasting.scoring import FEWEST_EXPECTED, SET_LEVEL, SIGNIFICANCE, scored_days

BEST_FEW = 5
COLLAPSED = " ! marks a fit that has collapsed: do not use it."


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class ForecastRecord(output.OnPrices):
    """The fields of ``ForecastResult``, which documents them."""

    latest: pd.DataFrame
    ranking: pd.DataFrame
    backtests: pd.DataFrame
    variances: pd.DataFrame
    value_at_risk: pd.DataFrame
    expected_shortfall: pd.DataFrame
    returns: pd.Series
    proxy: pd.Series
    proxy_name: str
    left_out: dict[str, str]
    window: int
    horizon: int
    refit: int
    level: float
    tails: str = "own"
    side: str = "long"
    distributions: pd.Series = field(default_factory=pd.Series)
    headline: str | None = None
    collapsed: dict[str, str] = field(default_factory=dict)
    weights: pd.Series = field(default_factory=pd.Series)
    historical_value_at_risk: float = float("nan")
    position: float | None = None
    money: pd.Series = field(default_factory=pd.Series)
    _outlook: Callable[[], pd.Series] = pd.Series

    @cached_property
    def outlook(self) -> pd.Series:
        """Computed when it is first read, because it takes a few more fits."""
        return self._outlook()


def period(result: ForecastRecord) -> str:
    """The day, or the days, that the latest forecast is for."""
    start = f"{result.next_day:%A %Y-%m-%d}"
    return start if result.horizon == 1 else f"the {result.horizon} days from {start}"


def level(result: ForecastRecord) -> str:
    return f"{100 * result.level:g}%"


def position(result: ForecastRecord) -> str:
    """Words to add to a loss, unless it is the usual one."""
    return " on a short position" if result.side == "short" else ""


def _owned(name: str) -> str:
    """A user's model gives a variance; the value at risk under its name is of our making."""
    return name if name in MODELS else f"{name} (our VaR)"


def _fails(tests: pd.DataFrame) -> pd.Series:
    return (tests["joint_p"] < SIGNIFICANCE) | (tests["zone"] == "red")


def failure(result: ForecastRecord) -> str | None:
    """Why the headline fails its backtest: empty if it does not, and ``None`` if it has not been tested."""
    if result.headline not in result.backtests.index:
        return None
    name, test = str(result.headline), result.backtests.loc[result.headline]
    if not _fails(result.backtests)[name]:
        return ""
    faults = {
        "coverage_p": f"that is too {'many' if test['exceedances'] > test['expected'] else 'few'}",
        "clustering_p": "they came in bunches",
        "shortfall_p": "the losses beyond the VaR were larger than the ES said",
    }
    pvalues = test[list(faults)].astype(float)
    found = [faults[k] for k in pvalues.index[pvalues <= max(SIGNIFICANCE, pvalues.min())]]
    if test["joint_p"] >= SIGNIFICANCE:
        found = ["of late there were far too many"]
    return f"The VaR of {_owned(name)} fails its backtest, with {_count(test)}: {', and '.join(found)}."


def _count(test: pd.Series) -> str:
    return f"{counted(test['exceedances'], 'exceedance')} where {test['expected']:.1f} were expected"


def verdict(result: ForecastRecord) -> str:
    """Whether to trust the headline, in words. A doubt about the data withholds the all-clear."""
    if result.headline is None:
        return ""
    said = ["Do not rely on this until the data has been checked."] if result.doubts else []
    if pd.isna(result.latest.at[result.headline, "value_at_risk"]):
        return " ".join(said)
    if (failed := failure(result)) is None:
        return " ".join([*said, "There are too few days to backtest it."])
    test = result.backtests.loc[result.headline]
    if failed or result.doubts:
        said.append(failed or f"The backtest has {_count(test)}, but cannot vouch for the data.")
    else:
        passed = "does not reject it" if test["expected"] >= FEWEST_EXPECTED else "is too short to say much"
        said.append(f"The backtest {passed}: {_count(test)}.")
    if test["zone"] != "green":
        said.append(f"Its latest exceedances put it in the {test['zone']} Basel zone.")
    return " ".join(said)


def last_day(result: ForecastRecord) -> str:
    """Where the data ends, and how long ago that was."""
    if result.last_date is None:
        return ""
    days = output.age(result.last_date)
    when = "today" if not days else f"{counted(abs(days), 'day')} {'ago' if days > 0 else 'from now'}"
    price = "" if result.last_price is None else f", at {result.last_price:,.7g}"
    return f"The data ends on {result.last_date:%Y-%m-%d} ({when}){price}."


def figures(result: ForecastRecord) -> list[tuple[str, str, str]]:
    """The headline's numbers, each with a title and a few words of explanation."""
    if result.headline is None:
        return []
    best = result.latest.loc[result.headline].drop("nu").dropna().map(lambda x: amount(x, result.prices))
    found = [("Volatility", best["volatility"], f"{best['annualised_volatility']} a year")]
    if "value_at_risk" in best:
        best.update(result.money.map(_money))
        chance = f"a {100 * (1 - result.level):.4g}% chance of losing more"
        found.append((f"{level(result)} value at risk", best["value_at_risk"], chance))
        found.append(("Expected shortfall", best["expected_shortfall"], "the mean loss beyond that"))
    return found


def _money(value: float) -> str:
    return format(value, ",.0f" if abs(value) >= 1000 else ".4g")


def basis(result: ForecastRecord) -> str:
    """What the headline's losses are measured in."""
    if result.headline is None:
        return ""
    if pd.isna(result.latest.at[result.headline, "value_at_risk"]):
        return "Value at risk needs prices or returns."
    if result.position:
        return f"The losses are in money, on a {result.side} position of {_money(result.position)}."
    hint = "" if result.prices.kind == "levels" else "; --position gives them in money"
    return f"The losses{position(result)} are {move(result.prices)}s{hint}."


def spread(result: ForecastRecord) -> str:
    """How far the models that cannot be told from the best disagree, and whether the headline is one."""
    pvalues = result.ranking["qlike_mcs_p"]
    rivals = result.latest["volatility"][~(pvalues < SET_LEVEL)].drop(list(result.collapsed), errors="ignore")
    said, rivals = [], rivals.dropna()
    if result.headline and pvalues[result.headline] < SET_LEVEL:
        said.append(f"On these days {pvalues.index[0]} forecast the variance significantly better.")
    if len(rivals) > 1:
        low, high = (amount(value, result.prices) for value in (rivals.min(), rivals.max()))
        which = "in the confidence set" if pvalues.notna().all() else "run"
        said.append(f"The {len(rivals)} models {which} put the volatility between {low} and {high}.")
    return " ".join(said)


def statement(result: ForecastRecord) -> str:
    """The headline's figures, or why there are none."""
    if (name := result.headline) is None:
        return _nothing(result)
    best = {column: amount(value, result.prices) for column, value in result.latest.loc[name].items()}
    pvalues, role = result.ranking["qlike_mcs_p"], ""
    if name != COMBINATION and len(pvalues) > 1 and pvalues.notna().all():
        role = ", the best by QLIKE" + ("," if name == pvalues.index[0] else " of the usable forecasts,")
    said = (
        f"For {period(result)}, {name}{role} forecasts a volatility of {best['volatility']} "
        f"({best['annualised_volatility']} a year)"
    )
    if pd.isna(result.latest.at[name, "value_at_risk"]):
        return f"{said}. {basis(result)}"
    best |= result.money.map(_money).to_dict()
    risk = f"a {level(result)} VaR of {best['value_at_risk']} and an ES of {best['expected_shortfall']}"
    return f"{said}, {risk}. {basis(result)}"


def _nothing(result: ForecastRecord) -> str:
    said = [f"There is no forecast to rely on for {period(result)}."]
    said += [f"The fit of {name} has collapsed: {how}." for name, how in list(result.collapsed.items())[:2]]
    if pd.notna(loss := result.historical_value_at_risk):
        bound = amount(loss, result.prices)
        said.append(f"As a rough guide, {level(result)} of the window's losses were under {bound}.")
    if COMBINATION not in result.variances:
        said.append(f"Try --models {COMBINATION}.")
    return " ".join(said)


def headline(result: ForecastRecord) -> str:
    """All of it, as a paragraph."""
    doubts = [doubt.message for doubt in result.doubts]
    return " ".join(filter(None, [*doubts, statement(result), verdict(result), spread(result)]))


def design(result: ForecastRecord) -> str:
    """How the forecasts were made and scored, in a sentence or two."""
    days = scored_days(result.variances, result.proxy)
    refits = "daily" if result.refit == 1 else f"every {result.refit} days"
    made = f"Forecasts of {result.horizon}-day variance from {result.window:,}-day windows, refitted {refits}"
    if days.empty:
        return f"{made}."
    span = f"{counted(len(days), 'day')}, {days[0]:%Y-%m-%d} to {days[-1]:%Y-%m-%d}"
    return f"{made}. Scored against {result.proxy_name} on {span}."


def omissions(result: ForecastRecord) -> list[str]:
    """A sentence for each reason why models were left out."""
    by_reason = defaultdict(list)
    for name, reason in result.left_out.items():
        by_reason[reason].append(name)
    return [f"Left out {', '.join(names)}: {reason}." for reason, names in by_reason.items()]


def mixture(result: ForecastRecord) -> str:
    """What the combination is made of, if it ran."""
    weights = result.weights.sort_values(ascending=False)
    shares = ", ".join(f"{name} {weight:.0%}" for name, weight in weights.items())
    return f"The weights in the combination are now {shares}." if shares else ""


def _latest(result: ForecastRecord) -> Section:
    table = result.latest
    cells = pd.DataFrame({"variance": digits(table["variance"], 4)})
    cells["volatility"] = digits(table["volatility"], 3)
    cells["annualised"] = digits(table["annualised_volatility"], 3)
    unit = result.prices.unit
    key = f"Variance is in {unit} squared and the rest in {unit}."
    if table["value_at_risk"].notna().any():
        cells["VaR"], cells["ES"] = digits(table["value_at_risk"], 3), digits(table["expected_shortfall"], 3)
        cells["tail"] = result.distributions.fillna("-")
        key += (
            f" VaR and ES are {level(result)} losses{position(result)}, measured as a {move(result.prices)}. "
            "The last column is the distribution behind them"
            + ("." if result.horizon == 1 else "; paths of daily shocks are simulated where a model allows.")
        )
    if result.collapsed:
        cells.insert(0, "", np.where(table.index.isin(list(result.collapsed)), "!", ""))
        key += COLLAPSED
    return Section(f"Forecast for {period(result)}", cells, key)


def _backtests(result: ForecastRecord) -> Section:
    table = result.backtests.rename(_owned)
    tests = {"coverage_p": "number", "clustering_p": "bunches", "shortfall_p": "ES", "joint_p": "joint"}
    cells = output.columns(table, tests, ".3f").assign(zone=table["zone"])
    cells.insert(0, "exceedances", shown(table["exceedances"], ","))
    periods = table["periods"].iloc[0]
    key = (
        f"{output.expected(periods, table['expected'].iloc[0], result.horizon)} "
        "A small p-value says that their number is wrong, that they come in bunches, or that ES is too "
        "small. A model fails if the joint one is below 0.05, or its zone is red. The Basel zone is for "
        + (f"the last {YEAR}." if periods >= YEAR else f"these {periods}; Basel asks for {YEAR}.")
    )
    return Section(f"Backtests of {level(result)} VaR and ES{position(result)}", cells, key)


def _best_few(result: ForecastRecord) -> Section:
    """The leaders by QLIKE and the headline, with their forecasts and their records."""
    names = result.ranking.index
    names = names[(np.arange(len(names)) < BEST_FEW) | (names == result.headline)]
    cells = _latest(result).cells.drop(columns=["variance", "annualised", "tail"], errors="ignore")
    ranking, tests = ranking_section(result.ranking).cells, result.backtests
    key = f"Figures are in {result.prices.unit}, as {move(result.prices)}s."
    if result.ranking["qlike_mcs_p"].notna().any():
        cells = cells.assign(rank=ranking["QLIKE rank"], MCS=ranking["QLIKE MCS"])
        key += (
            " The rank is by QLIKE, and * marks the 90% model confidence set (MCS): the models that cannot "
            "be told from the best."
        )
    if len(tests):
        cells["exceedances"] = shown(tests["exceedances"], ",")
        cells["backtest"] = _fails(tests).map({True: "fails", False: "-" if result.doubts else "passes"})
    key += COLLAPSED if names.isin(list(result.collapsed)).any() else ""
    title = f"The best of {len(cells)} models" if len(names) < len(cells) else "The models"
    return Section(title, cells.loc[names].rename(_owned if "VaR" in cells else str), key)


def sections(result: ForecastRecord) -> dict[str, Section]:
    """The tables that have something in them."""
    found = {"ranking": ranking_section(result.ranking)} if result.ranking["qlike"].notna().any() else {}
    if len(result.backtests):
        found["backtests"] = _backtests(result)
    return found | {"latest": _latest(result)}


def summary(result: ForecastRecord, full: bool) -> str:
    """What ``replicate forecast`` prints: the doubts, the answer, and then the evidence."""
    answer = wrap(statement(result))
    if found := figures(result):
        width = max(len(value) for _, value, _ in found)
        rows = [f"  {title:21}{value:>{width}}  {meaning}" for title, value, meaning in found]
        answer = "\n".join([f"Forecast for {period(result)}, by {result.headline}", *rows])
    context = " ".join(filter(None, [basis(result), last_day(result), spread(result)]))
    tables = [*sections(result).values(), wrap(mixture(result))] if full else [_best_few(result)]
    hidden = () if full else result.ranking.index[BEST_FEW:].difference([result.headline or ""])
    notes = [note for note in output.other_notes(result) if note.partition(": ")[0] not in hidden]
    return output.paragraphs(
        output.doubts_text(result),
        answer,
        wrap(verdict(result), context),
        *tables,
        wrap(design(result), *omissions(result)),
        wrap(*(f"Note: {note}" for note in notes)),
        "" if full else "--all prints every model's ranking, backtests and forecast.",
    )
