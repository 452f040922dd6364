"""Our results, entered against the printed numbers."""

from pathlib import Path

import pandas as pd

from replication.audit import Ledger
from replication.audit.printed import printed_cells
from replication.studies.sarrafshirazi.design import HORIZONS
from replication.studies.sarrafshirazi.results import SCENARIOS, TABLES, Results, terms

PUBLISHED = Path(__file__).with_name("published.csv")


def printed(table: str, row: str, column: str) -> float:
    """One printed number."""
    return float(printed_cells(PUBLISHED).loc[(table, row, column), "value"])


def labelled(frame: pd.DataFrame) -> pd.DataFrame:
    """The frame with its horizons, if its rows have any, written as in the thesis."""
    return frame.rename(index={horizon: f"h = {horizon}" for horizon in HORIZONS}, level=0)


def loss_changes(robustness: pd.DataFrame) -> dict[str, float]:
    """The changes in per cent that the thesis's prose reads off its Table 8."""
    baseline, coarse, post = (robustness[name] for name in SCENARIOS)
    rise, fall = 100 * (coarse / baseline - 1), 100 * (1 - post / baseline)
    return {
        "QLIKE change at 10 minutes, HAR-J, h = 1": rise[1, "HAR-J"],
        "QLIKE change at 10 minutes, HAR, h = 7": rise[7, "HAR"],
        "QLIKE change at 10 minutes, HAR-RS, h = 30": rise[30, "HAR-RS"],
        "QLIKE change post-COVID, HAR-RS, h = 90": -fall[90, "HAR-RS"],
        "Smallest post-COVID fall in QLIKE, h = 30 and 90": fall.loc[[30, 90]].min(),
        "Largest post-COVID fall in QLIKE, h = 30 and 90": fall.loc[[30, 90]].max(),
    }


def key_numbers(results: Results) -> dict[str, float | str]:
    """The numbers that stand in the thesis's prose and not in its tables."""
    test = results.outcomes(1)
    return {
        "Days": len(results.measures),
        "One-minute bars": len(results.bars.loc[results.design.start : results.design.end]),
        "Returns a day": results.measures["intervals"].median(),
        "Training days": len(results.train),
        "BV as a share of RV": 100 * results.continuous_share,
        "Jumps as a share of RV": 100 * (1 - results.continuous_share),
        "Memory d": results.memory.d,
        "Memory d, lower 95% limit": results.memory.interval[0],
        "Memory d, upper 95% limit": results.memory.interval[1],
        "Sum of HAR slopes, h = 1": results.fits[1, "HAR"].params.drop("const").sum(),
        "Forecast days": len(test),
        "First forecast day": f"{test.index[0]:%F}",
        **loss_changes(results.robustness),
        "Benchmark chosen by BIC": results.chosen,
    }


def fill(ledger: Ledger, results: Results) -> None:
    """Enter every printed number, and mark those that repeat another or could hardly differ."""
    for number, table in results.tables.items():
        ledger.put_table(number, labelled(table), by=getattr(Results, TABLES[number]))
    for row, value in key_numbers(results).items():
        ledger.put("text", row, "Value", value, by=key_numbers)

    ledger.uninformative("1", rows="Daily RV", columns="^(?!Min)")  # Table 2 has them with more digits
    ledger.uninformative("1", rows="Return", columns="Median|Obs")
    ledger.uninformative("2", rows="RS|J|BV", columns="Obs")
    ledger.uninformative("2", rows="J⁺", columns="Min|Median")
    ledger.uninformative("2", rows="J⁻", columns="Max")
    ledger.uninformative("3", rows="ADF|KPSS|Phillips", columns="P.value")  # R prints no less than 0.01
    for name in terms().values():
        ledger.uninformative("4", rows=f"^{name}$", columns=f"^{name}$")
    ledger.uninformative("6", rows="h = (7|30|90) ", columns="LB|ARCH")  # the overlap all but forces them
    ledger.uninformative("6", columns="Shapiro")  # these and the next are below 1e-30
    ledger.uninformative("6", rows="h = (1|90) ", columns="White")
    ledger.uninformative("8", columns="Baseline")
    ledger.uninformative("9", rows="HAR")
    ledger.uninformative("text", rows="Training days|Jumps as a share")
