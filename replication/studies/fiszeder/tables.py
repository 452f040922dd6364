"""Our tables and the numbers of the paper's text, entered in the ledger."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from replication.audit.ledger import Ledger
from replication.audit.printed import printed_cells, printed_table
from replication.studies.fiszeder.design import COINS, CRASH, MODELS, OLDER, PROPOSED
from replication.studies.fiszeder.results import Results, backtests, estimates, scores

PUBLISHED = [Path(__file__).with_name(name) for name in ("published.csv", "published_risk.csv")]
NEED_REALIZED = ("7", "8", "9", "10", "11", "12", "14", "15", "16", "17")
# Section 4 quotes the span of capital charges over these groups.
CHARGES = {
    "ETC": {"proposed": PROPOSED, "other": OLDER},
    "BTC": {"RGARCH": MODELS[2:4], "proposed": PROPOSED},
    "ETH": {"other": OLDER, "proposed": PROPOSED},
    "LTC": {"proposed": PROPOSED, "other": OLDER},
}
COMPUTED_BY: dict[Any, str] = {
    estimates.filter_bounds: "1",
    estimates.loss_bounds: "2",
    estimates.mad_constants: "3",
    estimates.descriptives: "4",
    estimates.autocorrelation: "5",
    estimates.table_6_estimator: "6",
    scores.ranking: "7 8",
    scores.pairwise: "9 10",
    scores.decomposition: "11 12",
    estimates.table_13_estimators: "13",
    scores.grid_losses: "14 15 16 17",
    backtests.coverage: "18 A1",
    backtests.severity: "19 A2",
    backtests.encompassing_tests: "20 A3 A4",
    backtests.tail_ranking: "21 22 23 24",
    backtests.capital: "25",
}
MAIN_COLUMN = r"a at 0\.99 \| k at 0\.9$"
# By table, rows and columns: cells that repeat others, follow from them, or could hardly fail.
UNINFORMATIVE = [
    ("1", None, "Theory"),
    ("3", None, "Theory"),
    ("6", "BMpc", "γ₀"),
    ("13", None, MAIN_COLUMN),
    ("13", "γ₀", r"a at 0\.99"),
    ("13", "γ₀ . BMpc", None),
    ("14", None, MAIN_COLUMN),
    ("15", None, MAIN_COLUMN),
    ("16", None, r"0\.3"),
    ("17", None, r"0\.3"),
    ("25", None, "Yellow|Red"),
    ("text", "Risk|est MAD|realized", None),
]


def printed(table: str) -> pd.DataFrame:
    """A published table, as numbers."""
    return printed_table(table, *PUBLISHED)


def as_cells(tables: dict[str, pd.DataFrame]) -> pd.DataFrame:
    """Tables as the ledger's ``table``, ``row``, ``column`` and ``replicated``."""

    def label(name: Any) -> str:
        return " | ".join(name) if isinstance(name, tuple) else str(name)

    rows = [
        (name, label(row), label(column), value)
        for name, table in tables.items()
        for row, line in zip(table.index, table.to_numpy(dtype=object), strict=True)
        for column, value in zip(table.columns, line, strict=True)
    ]
    return pd.DataFrame(rows, columns=["table", "row", "column", "replicated"])


def quoted(results: Results) -> pd.DataFrame:
    """The numbers that the paper's text quotes."""
    constants = results.tables["3"].iloc[0, 1:]
    values: dict[str, object] = {
        "Mean of the MAD constants": constants.mean(),
        "Smallest MAD constant": constants.min(),
        "Largest MAD constant": constants.max(),
    }
    for name, coin in results.coins.items():
        values[f"First forecast, {name}"] = f"{coin.returns.index[coin.window]:%Y-%m-%d}"
        values[f"{name} realized variance on {CRASH}"] = coin.realized.get(CRASH, np.nan)
        for group, models in CHARGES[name].items():
            charges = results.tables["25"].loc[list(models), (name, "Charge")]
            for end, charge in (("lowest", charges.min()), ("highest", charges.max())):
                values[f"Risk: {end} capital charge of the {group} models, {name}"] = charge
    return pd.Series(values, dtype=object).to_frame("value")


def fill(ledger: Ledger, results: Results) -> None:
    """Give every published cell our value, or the reason why this run has none."""
    entered = as_cells(results.tables | {"text": quoted(results)}).to_numpy()
    ours = {(table, row, column): value for table, row, column, value in entered}
    functions = {table: by for by, names in COMPUTED_BY.items() for table in names.split()}
    for table, row, column in printed_cells(*PUBLISHED).index:
        named = [name for name in COINS if name in f"{row} {column}"]
        named = [results.example] if table in ("6", "13") else named or list(results.coins)
        value = ours.get((table, row, column), np.nan)
        if absent := [name for name in named if name not in results.coins]:
            value, note = np.nan, f"No file was given in the place of {absent[0]}."
        else:
            note = " ".join(filter(None, (results.coins[name].remark for name in named)))
            note = "This design, on these prices, gives no value for it." if pd.isna(value) else note
        data = "stand-in" if table in NEED_REALIZED or "ealized variance" in row else "original"
        ledger.put(table, row, column, value, note, data, by=functions.get(table, quoted))
    for place in UNINFORMATIVE:
        ledger.uninformative(*place)
