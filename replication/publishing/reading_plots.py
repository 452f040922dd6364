"""The headline effect with one setting changed at a time, for the report of ``audit --readings``."""

import textwrap
from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from replication.audit.study import Readings
from replication.publishing.plots import panels

BOOK, OTHER = "#c1663a", "#3b5b7a"


def reading_names(readings: pd.DataFrame, labels: Mapping[str, str]) -> list[str]:
    """A star marks a reading that took the design's shortcut."""
    return [
        textwrap.shorten(labels.get(str(name), str(name)), 44, placeholder="…") + ("*" if shortcut else "")
        for name, shortcut in readings["shortcut"].items()
    ]


def specification_curve(
    found: Readings, labels: Mapping[str, str] | None = None, *, none: float | None = 0.0
) -> Figure:
    """The headline effect under each reading, in order of size, with a line at ``none`` for no effect.

    A reading that changes only a claim's threshold has the effect of the first, and is left out.
    """
    table = found.readings[~found.readings["judges_only"]].dropna(subset="value").sort_values("value")
    figure, axes = panels(height=1.0 + 0.19 * len(table))
    places = np.arange(len(table))
    colours = [BOOK if name == found.readings.index[0] else OTHER for name in table.index]
    axes.hlines(places, table["low"], table["high"], color=colours, alpha=0.45, linewidth=2)
    axes.scatter(table["value"], places, color=colours, s=22, zorder=3)
    if none is not None:
        axes.axvline(none, color="#1f1f1f", linewidth=0.8)
    axes.set_yticks(places, reading_names(table, labels or {}), fontsize=8)
    axes.set(xlabel=textwrap.fill(found.effect, 75), ylim=(-0.7, len(table) - 0.3))
    return figure
