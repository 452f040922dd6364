"""Volatility forecasting, replicated.

Whole tasks are here: read a file, fit, forecast, evaluate, audit. The estimators are in ``models``, and their
inputs and tests in ``measures`` and ``evaluation``; ``audit`` has what a study is made of. The names in
``__all__`` of these five keep working from release to release.
"""

from typing import TYPE_CHECKING

from replication._support import forwarding
from replication._support.exports import lazy

if TYPE_CHECKING:
    from replication.audit_runner.runner import run_audit
    from replication.classroom.checking import check_answer
    from replication.data.reading import Prices, read_prices
    from replication.data.source import load
    from replication.errors import InputError
    from replication.forecasting.evaluating import evaluate
    from replication.forecasting.evaluating.result import Evaluation
    from replication.forecasting.fitting import FitResult, fit
    from replication.forecasting.forecast import ForecastResult, forecast

__version__ = "0.3.0"
__all__ = [
    "Evaluation",
    "FitResult",
    "ForecastResult",
    "InputError",
    "Prices",
    "check_answer",
    "evaluate",
    "fit",
    "forecast",
    "load",
    "read_prices",
    "run_audit",
]
__getattr__ = lazy(__name__, __file__)
forwarding.install()
