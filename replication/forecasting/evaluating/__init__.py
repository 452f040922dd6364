"""``evaluate``: losses, tests and backtests of someone else's forecasts. Nothing here fits a model."""

import re
from collections.abc import Iterable
from itertools import combinations
from numbers import Real
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from replication._support.wording import counted, listing, printable, quoted
from replication.data.reading.reader import read_columns
from replication.errors import InputError
from replication.evaluation.comparison import diebold_mariano
from replication.evaluation.losses import absolute_error, joint_loss, quantile_loss
from replication.evaluation.regressions import dynamic_quantile, mincer_zarnowitz
from replication.forecasting import scoring
from replication.forecasting.evaluating import checks
from replication.forecasting.evaluating.result import Evaluation
from replication.forecasting.output import FileName
from replication.models.schedule import require_count

Names = str | Iterable[str] | None
FEWEST_PERIODS = 30


def _patterns(names: Names) -> list[str]:
    parts = names.split(",") if isinstance(names, str) else names or ()
    return [part.strip() for part in parts if part.strip()]


def _require_roles(wanted: dict[str, list[str]]) -> None:
    if wanted["es"] and not wanted["var"]:
        raise InputError("--es is tested on the days when its VaR is exceeded, so name --var too")
    if not (wanted["forecasts"] or wanted["var"]):
        raise InputError("name the columns to judge: --forecasts with --actual, or --var with --returns")
    if wanted["forecasts"] and not (wanted["actual"] or wanted["returns"]):
        raise InputError(
            "--forecasts needs --actual, or --returns, whose squares then stand for the variance"
        )
    if wanted["var"] and not wanted["returns"]:
        raise InputError("--var needs --returns, the column of the returns that it is meant to cover")


def _shared_days(table: pd.DataFrame, horizon: int) -> tuple[pd.DataFrame, str]:
    """The days on which every column has a number, and a sentence on the others."""
    if (infinite := np.isinf(table)).any(axis=None):
        name = infinite.any().idxmax()
        raise InputError(f"{quoted(name)} is infinite on {infinite[name].idxmax():%Y-%m-%d}")
    gaps, shared = table.isna().sum(), table.dropna()
    lacking = ", ".join(f"{name} on {count:,}" for name, count in gaps[gaps > 0].items())
    if len(shared) < FEWEST_PERIODS * horizon:
        raise InputError(
            f"too few days: the columns share {len(shared):,}, and it takes {FEWEST_PERIODS * horizon:,}"
            + (f" (a value is missing for {printable(lacking, 200)})" if lacking else "")
        )
    dropped = f"Dropped {counted(len(table) - len(shared), 'day')}, as a value is missing for {lacking}."
    return shared, dropped if lacking else "No day was dropped."


def _as_return(column: pd.Series) -> pd.Series:
    """A VaR or an ES as a return, whether the file gives it as one or as a loss."""
    if (column > 0).any() and (column < 0).any():
        rarer = column > 0 if (column > 0).mean() < 0.5 else column < 0
        raise InputError(
            f"{quoted(column.name)} has both signs, as on {rarer.idxmax():%Y-%m-%d}; "
            "give it throughout as a positive loss, or throughout as a negative return"
        )
    return -column.abs()


def _tails(days: pd.DataFrame, var: list[str], es: list[str]) -> dict[str, pd.DataFrame]:
    """Each VaR with its ES: the one whose name is otherwise the same, or else the one in the same place."""

    def model(name: str, measure: str) -> str:
        return re.sub(r"[\W_]", "", re.sub(f"^({measure})|({measure})$", "", name.casefold(), count=1))

    by_model = {model(name, "var"): name for name in var}
    paired = {by_model.get(model(name, "es|cvar")): name for name in es}
    if None in paired or len(paired) < len(es):
        if len(es) != len(var):
            raise InputError(
                f"cannot tell which of {listing(var)} goes with each of {listing(es)}; list as many of each"
            )
        paired = dict(zip(var, es, strict=True))
    tails = {name: _as_return(days[name]).to_frame("quantile") for name in var}
    for name in filter(None, paired):
        tails[name]["shortfall"] = _as_return(days[paired[name]])
        tails[name].attrs["es"] = paired[name]
    return tails


def _pairs(losses: checks.Losses, horizon: int) -> pd.DataFrame:
    rows = []
    for name, daily in losses.items():
        for first, second in combinations(daily, 2):
            test = diebold_mariano(daily[first], daily[second], lags=_lags(len(daily), horizon))
            rows.append((name, first, second, test.statistic, test.pvalue))
    return pd.DataFrame(rows, columns=["loss", "model", "against", "statistic", "p"])


def _lags(days: int, horizon: int) -> int:
    """Newey and West's weights taper, so overlapping targets need more lags than they overlap."""
    return max(int(np.ceil(np.cbrt(days))), 2 * (horizon - 1))


def _regressions(actual: pd.Series, forecasts: pd.DataFrame, horizon: int) -> pd.DataFrame:
    lags = _lags(len(actual), horizon)
    fits = [mincer_zarnowitz(actual, forecasts[name], lags=lags) for name in forecasts]
    table = pd.DataFrame(fits, forecasts.columns).rename(columns={"pvalue": "p"})
    return table.drop(columns=["statistic", "nobs"]).rename_axis("model")


def _backtests(returns: pd.Series, tails: scoring.Tails, p: float, horizon: int) -> pd.DataFrame:
    apart = returns.iloc[::-horizon].iloc[::-1]
    table, daily = scoring.backtest_each(apart, tails, p), pd.DataFrame()
    for name, tail in tails.items():
        quantile, shortfall = tail["quantile"], tail.get("shortfall")
        daily[name] = quantile_loss(apart, quantile, p).dropna()
        table.loc[name, "dynamic_quantile"] = dynamic_quantile(apart, quantile, p).pvalue
        sound = shortfall is not None and (shortfall < 0).all()
        joint = joint_loss(apart, quantile, shortfall, p).dropna().mean() if sound else np.nan
        table.loc[name, "joint_loss"] = joint
    es = [tail.attrs.get("es", "") for tail in tails.values()]
    return table.assign(quantile_mcs_p=scoring.standings(daily)["p"], es=es)


def evaluate(
    source: FileName | pd.DataFrame,
    *,
    actual: str | None = None,
    forecasts: Names = None,
    returns: str | None = None,
    var: Names = None,
    es: Names = None,
    level: float = 0.99,
    benchmark: str | None = None,
    horizon: int = 1,
    **reading: Any,
) -> Evaluation:
    """Judge someone else's forecasts of a variance, or of value at risk and expected shortfall.

    A row holds a day's outcome and the forecasts of it. Every day that the chosen columns share is scored, in
    the file's own units. Several columns are a list, or names with commas between; ``*`` stands for any text.

    Args:
        source: A file with a column of dates, of any kind that ``read_prices`` opens, or a DataFrame.
        actual: The column of the variance that was forecast, such as a realized variance. Without it, the
            squared returns are used.
        forecasts: The columns of its forecasts.
        returns: The column of returns.
        var: The columns of value at risk for a long position, as positive losses or as negative returns.
        es: Those of expected shortfall. Each goes with the VaR of the same name, or else of the same place.
        level: Their confidence level.
        benchmark: The forecast that the others are meant to beat; by default, the first.
        horizon: The days that each outcome spans, if the rows are daily and the outcomes overlap.
        reading: ``date_column``, ``dates``, ``decimal``, ``sheet``, ``encoding``, ``start`` or ``end``, as
            in ``read_prices``.
    """
    require_count("horizon", horizon)
    if not (isinstance(level, Real) and 0.5 < level < 1):
        raise InputError(f"--level is a confidence level such as 0.99, not {level!r}")
    wanted = {"actual": [actual] if actual else [], "returns": [returns] if returns else []}
    wanted |= {"forecasts": _patterns(forecasts), "var": _patterns(var), "es": _patterns(es)}
    _require_roles(wanted)
    options = {name: str(value) for name, value in reading.items() if value is not None}
    table, found, remarks = read_columns(source, wanted, **options)
    for option in ("actual", "returns"):
        if len(found[option]) > 1:
            raise InputError(f"--{option} names one column, not {listing(found[option])}")
    days, dropped = _shared_days(table, horizon)
    outcomes, tables, said = found["actual"] + found["returns"], {}, []
    losses: dict[str, pd.DataFrame] = {}
    if names := [name for name in found["forecasts"] if name not in outcomes + found["var"] + found["es"]]:
        proxy = days[outcomes[0]] if actual else (days[outcomes[0]] ** 2).rename(f"{outcomes[0]} squared")
        if (proxy < 0).any() or not proxy.any():
            raise InputError(
                f"{quoted(proxy.name)} is no variance, as it is negative on some days or always zero"
            )
        same = [name for name in names if name.casefold() == (benchmark or names[0]).casefold()]
        if not same:
            raise InputError(f"--benchmark {quoted(benchmark)} is not among the forecasts, {listing(names)}")
        benchmark, losses = same[0], scoring.daily_losses(proxy, days[names])
        said += checks.of_forecasts(proxy, days[names], losses, benchmark, horizon)
        tables["pairs"] = _pairs(losses, horizon)
        losses["mae"] = absolute_error(proxy, days[names])
        tables["ranking"] = scoring.rank(days[names], proxy, horizon=horizon).rename_axis("model")
        tables["ranking"].insert(4, "mae", losses["mae"].mean())
        tables["regressions"] = _regressions(proxy, days[names], horizon)
    elif found["forecasts"]:
        raise InputError("--forecasts names only columns that have another role")
    if found["var"]:
        moves, tails = days[found["returns"][0]], _tails(days, found["var"], found["es"])
        said += checks.of_tails(moves, tails, 1 - level, horizon)
        for name in (check.columns[0] for check in said if check.code == "shortfall"):
            del tails[name]["shortfall"]
        tables["backtests"] = _backtests(moves, tails, 1 - level, horizon)
    path = None if isinstance(source, pd.DataFrame) else Path(source).expanduser().absolute()
    return Evaluation(
        path=path,
        name=path.name if path else "the table",
        days=days.index,
        notes=(dropped, *remarks),
        checks=tuple(sorted(said, key=lambda check: check.passed)),
        losses=losses,
        benchmark=benchmark if losses else None,
        level=level,
        horizon=horizon,
        **tables,
    )
