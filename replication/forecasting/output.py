"""What the results of ``fit``, ``forecast`` and ``evaluate`` share: numbers as text, JSON, and files."""

import base64
import io
import os
import textwrap
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from replication import __version__
from replication._support.storage import atomic
from replication.data.reading import Doubt, Prices
from replication.errors import InputError
from replication.forecasting.scoring import SET_LEVEL

FileName: TypeAlias = str | os.PathLike[str]

WIDTH = 80
WIDEST = 10  # characters in a loss


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class OnPrices:
    """What ``FitResult`` and ``ForecastResult``, which document these fields, both say of the data."""

    prices: Prices
    next_day: pd.Timestamp
    notes: tuple[str, ...]
    doubts: tuple[Doubt, ...] = ()
    last_date: pd.Timestamp | None = None
    last_price: float | None = None

    def _entries(self, *names: str) -> dict[str, Any]:
        return {name: getattr(self, name) for name in names}

    def _about_data(self) -> dict[str, Any]:
        entries = self._entries("notes", "doubts", "last_date", "last_price")
        return entries | {"age_in_days": self.last_date and age(self.last_date), "version": __version__}


@dataclass(frozen=True)
class Section:
    """A table of text, with a title and a key to its columns."""

    title: str
    cells: pd.DataFrame
    key: str

    def __str__(self) -> str:
        cells = self.cells.rename_axis(None)
        table = cells.to_string(col_space={name: len(name) + 1 for name in cells})
        if len(table.partition("\n")[0]) > WIDTH:
            table = cells.to_string()
        return "\n".join(filter(None, [self.title, table, wrap(self.key)]))


def wrap(*sentences: str) -> str:
    """Each on lines of its own. Empty ones are left out."""
    return "\n".join(textwrap.fill(each, WIDTH, break_on_hyphens=False) for each in sentences if each)


def paragraphs(*parts: Section | str) -> str:
    """With a blank line between. Empty ones are left out."""
    return "\n\n".join(str(part) for part in parts if part)


def doubts_text(result: OnPrices) -> str:
    return wrap(*(f"DOUBT: {doubt.message}" for doubt in result.doubts))


def other_notes(result: OnPrices) -> list[str]:
    """The notes that are not the message of a doubt."""
    return [note for note in result.notes if all(note != doubt.message for doubt in result.doubts)]


def age(day: pd.Timestamp) -> int:
    """The number of calendar days since ``day``."""
    return int((pd.Timestamp.today().date() - day.date()).days)


def ranking_section(table: pd.DataFrame) -> Section:
    """The result of ``scoring.rank``."""
    cells = pd.DataFrame()
    for name in ("QLIKE", "MSE"):
        losses, pvalues = table[name.lower()], table[f"{name.lower()}_mcs_p"]
        cells[name] = shown(losses, ".4f") if name == "QLIKE" else digits(losses, 5)
        cells[name] = cells[name].mask(cells[name].str.len() > WIDEST, shown(losses, ".2e"))
        cells[f"{name} rank"] = shown(losses.rank(method="min"), ".0f")
        cells[f"{name} MCS"] = shown(np.floor(1000 * pvalues + 1e-6) / 1000, ".3f")
        cells[f"{name} MCS"] += np.where(pvalues >= SET_LEVEL, "*", " ")
    cells["bias"] = shown(table["bias"], ".2f")
    key = (
        "Lower losses are better. MCS is the p-value of the model confidence set: * marks the 90% set, the "
        "models that cannot be told from the best. Bias is the mean forecast over the mean outcome."
    )
    return Section("Ranking", cells, key)


def expected(periods: int, exceedances: float, horizon: int) -> str:
    """The sentence that opens the key to a table of backtests."""
    unit = "days" if horizon == 1 else f"separate {horizon}-day periods"
    return f"In {periods:,} {unit}, {exceedances:.1f} exceedances are expected."


def shown(values: pd.Series, form: str) -> pd.Series:
    """Each value in the format ``form``, and a dash for a missing one."""
    return values.map(lambda value: "-" if pd.isna(value) else format(value, form))


def columns(table: pd.DataFrame, titles: Mapping[str, str], form: str) -> pd.DataFrame:
    """The columns that ``titles`` names, under their titles and in one format."""
    return pd.DataFrame({title: shown(table[name], form) for name, title in titles.items()})


def digits(values: pd.Series, count: int) -> pd.Series:
    """The same decimals throughout: enough to give a typical value ``count`` significant digits."""
    typical = values.abs().dropna().median()
    places = count - 1 - int(np.floor(np.log10(typical))) if 0 < typical < np.inf else 0
    return shown(values, f".{max(places, 0)}f")


def amount(value: float, prices: Prices) -> str:
    """A volatility or a loss, to three digits and with its unit."""
    return digits(pd.Series([value]), 3).item() + ("%" if prices.unit == "per cent" else f" {prices.unit}")


def move(prices: Prices) -> str:
    """What the models see of a day."""
    return "change" if prices.kind == "levels" else "log return"


def plain(value: Any) -> Any:
    """As JSON holds it: a table by its rows, a date as text, and ``None`` for a number that is not finite."""
    if isinstance(value, pd.DataFrame):
        value = value.to_dict("index")
    elif isinstance(value, Doubt):
        value = value._asdict()
    if isinstance(value, Mapping | pd.Series):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if isinstance(value, float):
        return float(value) if np.isfinite(value) else None
    return f"{value:%Y-%m-%d}" if isinstance(value, date) else value


def png(figure: Any) -> str:
    """A Matplotlib figure as an address that holds the picture itself."""
    picture = io.BytesIO()
    figure.savefig(picture, format="png", dpi=150, metadata={"Software": None})
    return f"data:image/png;base64,{base64.b64encode(picture.getvalue()).decode()}"


def page(template: str, **context: Any) -> str:
    """One of the ``templates``, filled in. Everything is escaped, so a name from a file stays text."""
    from jinja2 import Environment, PackageLoader, StrictUndefined

    loader = PackageLoader("replication.forecasting")
    templates = Environment(loader=loader, autoescape=True, undefined=StrictUndefined, trim_blocks=True)
    return templates.get_template(template).render(version=__version__, **context)


def write(path: FileName, content: str, source: Path | None, role: str) -> None:
    """Write a file whole, unless it is the ``source`` of the result. ``role`` says what that is."""
    target = Path(path).expanduser().resolve()
    if source and target == source.resolve():
        raise InputError(f"{path} is {role}; name another file")
    with atomic(target) as scratch:
        scratch.write_text(content, encoding="utf-8", newline="\n")
