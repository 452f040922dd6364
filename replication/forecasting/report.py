"""A contest as one HTML page with plots: no scripts, no other files and no network."""

from dataclasses import dataclass
from typing import Any

import matplotlib.dates
import numpy as np
from matplotlib.figure import Figure

from replication._support.palette import colour
from replication.evaluation.losses import qlike_score
from replication.forecasting import headline
from replication.forecasting.headline import ForecastRecord, level, period, position
from replication.forecasting.output import amount, move, other_notes, page, png
from replication.forecasting.registry import MODELS
from replication.forecasting.scoring import SET_LEVEL, scored_days

LEADERS = 3
BENCHMARK = "garch"
OWN = ("#e6194b", "#008080", "#f58231", "#4363d8", "#911eb4")


@dataclass(frozen=True)
class Chart:
    """A picture as ``output.png`` gives it, what it draws, and how to read it."""

    png: str
    alt: str
    caption: str


def _axes(height: float, *, dated: bool = True) -> Any:
    axes = Figure(figsize=(8.4, height), layout="constrained").subplots()
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(color="#e8e8e8")
    axes.set_axisbelow(True)
    if dated:
        ticks = matplotlib.dates.AutoDateLocator(minticks=3)
        axes.xaxis.set(major_locator=ticks, major_formatter=matplotlib.dates.ConciseDateFormatter(ticks))
    return axes


def _chart(axes: Any, alt: str, caption: str) -> Chart:
    axes.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=4, frameon=False, borderaxespad=0.2)
    return Chart(png(axes.figure), alt, caption)


def _colour(name: str) -> str:
    return colour(name) if name in MODELS else OWN[sum(name.encode()) % len(OWN)]


def _label(quantity: str, result: ForecastRecord) -> str:
    return f"{quantity} ({result.prices.unit.replace('per cent', '%')})"


def _featured(result: ForecastRecord) -> list[str]:
    """The headline, GARCH, and the best of each leading family: near relations would hide one another."""
    names = result.ranking.index
    related = names.map(lambda name: MODELS[name].family if name in MODELS else name).duplicated()
    leaders = [*names[~related], *names[related]][:LEADERS]
    return [name for name in names if name in leaders or name in (BENCHMARK, result.headline)]


def spread(result: ForecastRecord) -> Chart:
    """Each model's volatility for the next day."""
    volatility = result.latest["volatility"].drop(list(result.collapsed)).dropna()
    inside = ~(result.ranking["qlike_mcs_p"][volatility.index] < SET_LEVEL).to_numpy()
    ranked = result.ranking["qlike_mcs_p"].notna().all()
    axes, places = _axes(1.1 + 0.19 * len(volatility), dated=False), np.arange(len(volatility))
    groups = (inside, "#1f1f1f", "in the 90% confidence set"), (~inside, "white", "outside it")
    for kept, face, label in groups:
        if kept.any():
            style = {"mfc": face, "color": "#1f1f1f", "label": label if ranked else "forecast"}
            axes.plot(volatility[kept], places[kept], "o", **style)
    axes.set_yticks(places, volatility.index)
    axes.set(xlabel=_label("Volatility", result), xlim=(0, 1.1 * volatility.max()))
    axes.set_ylim(len(places) - 0.3, -0.7)
    caption = f"Volatility for {period(result)}. The spread shows how much the choice of model matters."
    return _chart(axes, "A dot for each model's volatility forecast.", caption)


def history(result: ForecastRecord) -> Chart:
    """The leaders' forecasts against what happened."""
    axes = _axes(3.4)
    axes.plot(np.sqrt(result.proxy), ".", color=colour("proxy"), markersize=3, label="outcome")
    for name in _featured(result)[::-1]:
        axes.plot(np.sqrt(result.variances[name]), color=_colour(name), linewidth=1, label=name)
    axes.set(ylabel=_label("Volatility", result), ylim=(0, None))
    caption = f"The best of each leading family. The outcome is the square root of {result.proxy_name}."
    return _chart(axes, "Volatility forecasts over time, with the outcomes as dots.", caption)


def lead(result: ForecastRecord) -> Chart:
    """When the leaders gained on the benchmark."""
    names, days = _featured(result), scored_days(result.variances, result.proxy)
    benchmark = BENCHMARK if BENCHMARK in names else result.ranking.index[-1]
    losses = qlike_score(result.proxy[days], result.variances.loc[days])
    axes = _axes(3)
    axes.axhline(0, color=_colour(benchmark), linewidth=0.8)
    for name in (name for name in names if name != benchmark):
        axes.plot((losses[name] - losses[benchmark]).cumsum(), color=_colour(name), linewidth=1.2, label=name)
    axes.set_ylabel(f"Total QLIKE less {benchmark}'s")
    caption = f"A line falls while its model beats {benchmark}. Trust a steady slope more than a single step."
    return _chart(axes, "Cumulative differences in loss over time.", caption)


def exceedances(result: ForecastRecord, name: str) -> Chart:
    """The headline's value at risk against the returns."""
    returns, sign, axes = result.returns, -1 if result.side == "long" else 1, _axes(3.4)
    breached = sign * returns > result.value_at_risk[name]
    axes.plot(returns, ".", color=colour("returns"), markersize=3, label=move(result.prices))
    axes.plot(sign * result.value_at_risk[name], color=_colour(name), linewidth=1, label=f"VaR of {name}")
    axes.plot(sign * result.expected_shortfall[name], ":", color=_colour(name), linewidth=0.9, label="ES")
    axes.plot(returns.where(breached), "x", color="#c4161c", label="exceedance")
    axes.set_ylabel(_label(move(result.prices).capitalize(), result))
    caption = (
        f"The {level(result)} VaR and ES{position(result)}, each made before its day. Exceedances should be "
        "rare and scattered."
    )
    if result.horizon > 1:
        caption += " The periods drawn here overlap; the backtests use only ones that do not."
    return _chart(axes, "Returns over time, with value at risk and its exceedances.", caption)


def month(result: ForecastRecord, name: str) -> Chart:
    """The volatility expected over the next days, beside what it has been."""
    axes, outlook = _axes(2.8, dated=False), result.outlook
    axes.plot(outlook, "o-", color=_colour(name), markersize=4, label=f"expected by {name}")
    annual = result.latest.at[name, "annualised_volatility"] / result.latest.at[name, "volatility"]
    known = result.proxy.dropna()
    if len(known) >= 2 * outlook.index[-1]:
        usual, label = annual * np.sqrt(known.mean()), f"over the last {len(known):,} days"
        axes.axhline(usual, color="#6b6b6b", linestyle="--", linewidth=1, label=label)
    axes.set(xlabel="Trading days ahead", xticks=outlook.index)
    axes.set(ylabel=_label("Annualised volatility", result), ylim=(0, 1.15 * axes.get_ylim()[1]))
    caption = (
        f"Each point is the volatility expected over that many days from now. Over {outlook.index[-1]} days "
        f"it is {amount(outlook.iloc[-1], result.prices)} a year."
    )
    return _chart(axes, "Expected volatility against the number of days ahead.", caption)


def charts(result: ForecastRecord) -> dict[str, list[Chart]]:
    """The plots that go with each section of the report."""
    name, several = result.headline, len(result.ranking) > 1
    scored = len(scored_days(result.variances, result.proxy)) > 1
    return {
        "risk": [exceedances(result, name)] if name and len(result.backtests) else [],
        "month": [month(result, name)] if name and len(result.outlook) > 1 else [],
        "latest": [spread(result)] if several and name else [],
        "ranking": [history(result), *([lead(result)] if several else [])] if scored else [],
        "backtests": [],
    }


def render(result: ForecastRecord) -> str:
    """The page. It takes its sentences and tables from ``headline``, as the terminal does."""
    return page(
        "forecast.html",
        result=result,
        words=headline,
        notes=other_notes(result),
        alarming=result.headline is None or bool(result.doubts or headline.failure(result)),
        charts=charts(result),
        titles={name: MODELS[name].title if name in MODELS else "Your own" for name in result.variances},
    )
