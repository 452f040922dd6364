"""Estimators of volatility, and the schedule on which they are refitted."""

from typing import TYPE_CHECKING

from replication._support.exports import lazy

if TYPE_CHECKING:
    from replication.models.garch._engine import algebra
    from replication.models.garch.bounded import BoundedGarch, robust_mean
    from replication.models.garch.laws import LAWS, Law, Shape, Skewed
    from replication.models.garch.model import Garch, rank_by_bic
    from replication.models.garch.simulation import simulate_garch
    from replication.models.har import CALENDAR_WINDOWS, TRADING_WINDOWS, Har, fit_har, forecast_har
    from replication.models.kernel import (
        kernel_forecasts,
        kernel_states,
        kernel_variance,
        normal_scores,
        reference_bandwidth,
    )
    from replication.models.schedule import Schedule
    from replication.models.selection import aggregate, select
    from replication.models.smoothers import ewma_variance, sma_variance

__all__ = [
    "BoundedGarch",
    "CALENDAR_WINDOWS",
    "Garch",
    "Har",
    "LAWS",
    "Law",
    "Schedule",
    "Shape",
    "Skewed",
    "TRADING_WINDOWS",
    "aggregate",
    "algebra",
    "ewma_variance",
    "fit_har",
    "forecast_har",
    "kernel_forecasts",
    "kernel_states",
    "kernel_variance",
    "normal_scores",
    "rank_by_bic",
    "reference_bandwidth",
    "robust_mean",
    "select",
    "simulate_garch",
    "sma_variance",
]
__getattr__ = lazy(__name__, __file__)
