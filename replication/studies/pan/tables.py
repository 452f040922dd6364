"""Tables 1 to 3 and the numbers of the text."""

from pathlib import Path

import numpy as np
import pandas as pd

from replication.audit.ledger import Ledger
from replication.audit.printed import printed_table
from replication.measures.daily import net_returns
from replication.studies.pan.design import GARCH
from replication.studies.pan.results import Results, estimate, score_forecasts

PUBLISHED = Path(__file__).with_name("published.csv")
PARAMETERS = {"omega": "ω (paper's β₀)", "alpha": "α (paper's β₁)", "beta": "β (paper's α)", "lambda": "λ"}


def printed(table: str) -> pd.DataFrame:
    """A numeric table of the paper in its printed units, for the audit's diagnostics."""
    return printed_table(table, PUBLISHED)


def describe(prices: pd.Series) -> pd.Series:
    """Table 1. Skewness and kurtosis carry the small-sample adjustment."""
    returns = net_returns(prices)
    return pd.Series(
        {
            "Observations": len(returns),
            "Mean": returns.mean(),
            "Standard deviation": returns.std(),
            "Price min (USD)": prices.min(),
            "Price max (USD)": prices.max(),
            "Min": returns.min(),
            "Max": returns.max(),
            "Skewness": returns.skew(),
            "Excess kurtosis": returns.kurt(),
        },
        name="Value",
    )


def long_run_variance(results: Results) -> float:
    """The variance to which the full-sample GARCH reverts."""
    fit = results.fits[GARCH]
    return float(fit.params["omega"] / (1 - fit.persistence))


def fill(ledger: Ledger, results: Results) -> None:
    """Enter every published number."""
    summary, days = describe(results.prices), results.prices.index
    ledger.put_table("1", summary.to_frame(), by=describe)
    sample = f"Prices from {days[0]:%Y-%m-%d} to {days[-1]:%Y-%m-%d}"
    stale = ", the last set equal to the day before's because the table then reproduces"
    sample += f"{stale}." if results.design.stale_last_price else "."
    ledger.put("1", "Observations", "Value", summary["Observations"], sample, by=describe)

    estimates = pd.DataFrame({name: fit.params for name, fit in results.fits.items()})
    ledger.put_table("2", estimates.rename(PARAMETERS).T, by=estimate)
    one_day = results.one_day
    totals = pd.DataFrame({"CSSPE": one_day.losses.sum(), "Against GARCH": 100 * one_day.relative})
    ledger.put_table("3", totals, by=score_forecasts)
    ledger.uninformative("3", rows="^GARCH", columns="Against")
    if results.unconverged:
        warning = f"{results.unconverged} forecasts of the two GARCH models come from unconverged fits."
        ledger.put("3", GARCH, "CSSPE", one_day.losses[GARCH].sum(), warning, by=score_forecasts)

    variance = long_run_variance(results)
    text = {
        "Skewness (section 3.1)": summary["Skewness"],
        "Excess kurtosis (section 3.1)": summary["Excess kurtosis"],
        "Month of the highest price (section 3.1)": f"{results.prices.idxmax():%B %Y}",
        "GARCH persistence (equation 20)": results.fits[GARCH].persistence,
        "GARCH long-run variance (equation 21)": variance,
        "GARCH long-run volatility (section 3.3)": 100 * np.sqrt(variance),
    }
    for row, value in text.items():
        ledger.put("text", row, "Value", value)
    ledger.uninformative("text", rows="Skewness|kurtosis|long-run volatility")
