"""What ``evaluate`` found, and its text, JSON, CSV and page."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pandas as pd

from replication import __version__
from replication._support.wording import printable
from replication.audit.ledger import inert
from replication.forecasting import output
from replication.forecasting.evaluating.checks import Check
from replication.forecasting.output import Section, columns, digits, shown, wrap
from replication.forecasting.scoring import LOSSES, SET_LEVEL

TABLES = ("ranking", "pairs", "regressions", "backtests")
TESTS = {
    "kupiec": "Kupiec",
    "christoffersen": "Christoffersen",
    "markov": "Markov",
    "geometric": "geometric",
    "dynamic_quantile": "DQ",
    "mcneil_frey": "ES test",
}
COEFFICIENTS = {"intercept": "a", "intercept_error": "s.e. of a", "slope": "b", "slope_error": "s.e. of b"}
UNFAIR = ("units", "volatility", "look-ahead", "late")  # checks after whose failure a ranking means little


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Evaluation:
    """Someone's forecasts, judged. A table is empty if its columns were not given.

    Attributes:
        path: The file, or ``None`` for a DataFrame.
        name: Its name.
        days: The days that were scored.
        notes: What was dropped, and how the file was read.
        checks: Each with a ``code``, the ``columns`` at fault, a ``message`` and ``passed``; failures first.
        ranking: Mean ``qlike``, ``mse`` and ``mae``, the confidence set's p-values, and ``bias``.
        pairs: Diebold-Mariano ``statistic`` and ``p`` of each ``model`` ``against`` each other, by ``loss``.
        regressions: Each forecast's Mincer-Zarnowitz regression.
        backtests: For each VaR, the entries of ``backtest_var``, the p-values ``dynamic_quantile`` and
            ``quantile_mcs_p``, the name of its ``es``, and their ``joint_loss``.
        losses: Each loss by day and model.
    """

    path: Path | None
    name: str
    days: pd.DatetimeIndex
    notes: tuple[str, ...]
    checks: tuple[Check, ...]
    ranking: pd.DataFrame = field(default_factory=pd.DataFrame)
    pairs: pd.DataFrame = field(default_factory=pd.DataFrame)
    regressions: pd.DataFrame = field(default_factory=pd.DataFrame)
    backtests: pd.DataFrame = field(default_factory=pd.DataFrame)
    losses: Mapping[str, pd.DataFrame]
    benchmark: str | None
    level: float
    horizon: int

    def _scope(self) -> str:
        span = f"{len(self.days):,} days of {self.name}, {self.days[0]:%Y-%m-%d} to {self.days[-1]:%Y-%m-%d}"
        notes = (f"{note[0].upper()}{note[1:].rstrip('.')}." for note in self.notes)
        return " ".join([f"Scored {span}.", *notes])

    def _verdict(self) -> str:
        """The winner, and whether its lead over the benchmark is more than chance."""
        if self.pairs.empty:
            return ""
        faulty = [name for check in self.checks if check.code in UNFAIR for name in check.columns]
        if self.ranking.index.isin(faulty).any():
            return "The ranking below is not a fair one until those faults are explained or mended."
        loss = "qlike" if self.ranking["qlike"].notna().all() else "mse"
        best, inside = self.ranking[loss].idxmin(), self.ranking[f"{loss}_mcs_p"] >= SET_LEVEL
        said = f"{best} has the lowest {loss.upper()}."
        if best != self.benchmark:
            tests = self.pairs[self.pairs["loss"] == loss]
            p = tests.loc[tests[["model", "against"]].isin([best, self.benchmark]).all(axis=1), "p"].item()
            chance = "is significant" if p < 0.05 else "could be chance"
            evidence = f"p = {p:.3f}" if p >= 0.001 else "p < 0.001"
            said += f" Its lead over the benchmark, {self.benchmark}, {chance} ({evidence})."
        return f"{said} The 90% confidence set holds {', '.join(inside.index[inside])}."

    def _forecast_sections(self) -> Iterator[Section]:
        ranked = output.ranking_section(self.ranking)
        key = "QLIKE is ln(forecast) + outcome / forecast. MAE rewards a forecast for being too low."
        cells = ranked.cells.assign(MAE=digits(self.ranking["mae"], 4))
        yield Section(ranked.title, cells, f"{ranked.key} {key}")
        key = "A negative statistic favours the row. Beyond ±1.96 it is significant at 5%, as a single test."
        for loss, tests in self.pairs.groupby("loss", sort=False):
            half = tests.pivot(index="model", columns="against", values="statistic")
            order = [name for name in self.ranking.index if name in self.losses[loss]]
            cells = half.combine_first(-half.T).loc[order, order].apply(shown, form=".1f")
            cells.columns = [f"({place})" for place in range(1, len(order) + 1)]
            cells.index = cells.columns + " " + order
            yield Section(f"Diebold-Mariano tests on {loss.upper()}", cells, key)
        fits = self.regressions.loc[self.ranking.index]
        cells = columns(fits, COEFFICIENTS, ".3g")
        cells["R²"], cells["p-value"] = shown(fits["r_squared"], ".2f"), shown(fits["p"], ".3f")
        key = "The outcome is a + b times the forecast. The p-value tests a = 0 and b = 1"
        yield Section("Mincer-Zarnowitz regressions", cells, f"{key}, with Newey-West errors.")

    def _tail_sections(self) -> Iterator[Section]:
        table = self.backtests
        cells = pd.DataFrame({"its ES": table["es"].replace("", "-")})
        cells["exceedances"] = shown(table["exceedances"], ",")
        cells["Basel zone"] = table["zone"]
        cells["quantile loss"] = digits(table["quantile_loss"], 4)
        cells["MCS"] = shown(table["quantile_mcs_p"], ".3f")
        cells["joint loss"] = shown(table["joint_loss"], ".4f")
        key = (
            f"{output.expected(table['days'].iloc[0], table['expected'].iloc[0], self.horizon)} Lower losses "
            "are better. MCS is the confidence set's p-value on the quantile loss, and the joint loss is "
            "Fissler and Ziegel's, for VaR and ES together. The zone is for the last 250 periods at most."
        )
        title = f"The file's {100 * self.level:g}% value at risk (VaR) and expected shortfall (ES)"
        yield Section(title, cells, key)
        key = (
            "A p-value below 0.05 says that the number of exceedances is wrong (Kupiec), that it is wrong "
            "or they cluster (Christoffersen), that they cluster (Markov, geometric), that they can be "
            "foreseen (DQ, the dynamic quantile test), or that ES is too small. Among six tests, one may "
            "reject by chance."
        )
        yield Section("Backtests", columns(table, TESTS, ".3f"), key)

    def _sections(self) -> list[Section]:
        sections = [] if self.ranking.empty else list(self._forecast_sections())
        return sections + ([] if self.backtests.empty else list(self._tail_sections()))

    def summary(self) -> str:
        """The checks in plain words, and then the tables."""
        checks = (f"{'Passed' if check.passed else 'WARNING'}: {check.message}" for check in self.checks)
        text = output.paragraphs(wrap(self._scope()), wrap(*checks), wrap(self._verdict()), *self._sections())
        return "\n".join(printable(line, len(line)) for line in text.split("\n"))

    __repr__ = summary

    def _records(self, name: str) -> list[dict[str, Any]]:
        table = getattr(self, name)
        return (table if name == "pairs" else table.reset_index()).to_dict("records")

    def to_dict(self) -> dict[str, Any]:
        """All of it as JSON holds it, with a list of records for each table."""
        entries = {
            "version": __version__,
            "file": self.name,
            "days": len(self.days),
            "first_day": self.days[0],
            "last_day": self.days[-1],
            **{name: getattr(self, name) for name in ("benchmark", "level", "horizon", "notes")},
            "checks": [check._asdict() | {"passed": check.passed} for check in self.checks],
        }
        return output.plain(entries | {name: self._records(name) for name in TABLES})

    def to_csv(self, path: output.FileName) -> None:
        """Write each check and number as ``table``, ``model``, ``against``, ``name``, ``value``."""
        rows = [("checks", " ".join(c.columns), "", c.code, c.message) for c in self.checks]
        for table in TABLES:
            for record in self._records(table):
                model, against, loss = record.pop("model"), record.pop("against", ""), record.pop("loss", "")
                for name, value in record.items():
                    rows.append((table, model, against, f"{loss}_{name}".lstrip("_"), value))
        frame = pd.DataFrame(rows, columns=["table", "model", "against", "name", "value"]).map(inert)
        output.write(path, frame.to_csv(index=False, lineterminator="\n"), self.path, "the file of forecasts")

    def _leads(self) -> str:
        """A picture of the running sums of each loss less the benchmark's."""
        from matplotlib.figure import Figure

        drawn = [name for name in LOSSES if self.benchmark in self.losses.get(name, ())]
        figure, leaders = Figure(figsize=(8.4, 3.4), layout="constrained"), self.ranking.index[:10]
        for axes, name in zip(figure.subplots(1, len(drawn), squeeze=False)[0], drawn, strict=True):
            leads = self.losses[name].sub(self.losses[name][self.benchmark], axis=0).cumsum()
            lines = axes.plot(leads.reindex(columns=leaders), linewidth=1.1)
            axes.set_title(f"{name.upper()} less the benchmark's, summed", size=10)
        figure.autofmt_xdate()
        labels = [name.replace("$", r"\$") for name in leaders]
        figure.legend(lines, labels, loc="outside lower center", ncols=5, frameon=False)
        return output.png(figure)

    def to_html(self, path: output.FileName) -> None:
        """Write one page that needs no other file."""
        words = {"scope": self._scope(), "verdict": self._verdict(), "sections": self._sections()}
        leads = "" if self.pairs.empty else self._leads()
        content = output.page("evaluate.html", result=self, leads=leads, **words)
        output.write(path, content, self.path, "the file of forecasts")
