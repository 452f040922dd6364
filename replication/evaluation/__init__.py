"""Losses, comparisons of forecasts, value at risk and its backtests, and tests on a series.

No function here shares its name with a module, since importing the module would hide the function.
"""

from typing import TYPE_CHECKING

from replication._support.exports import lazy

if TYPE_CHECKING:
    from replication.evaluation.backtest import backtest as backtest_var
    from replication.evaluation.backtest import basel as basel_zones
    from replication.evaluation.backtest import mcneil_frey
    from replication.evaluation.comparison import (
        cumulative_difference,
        diebold_mariano,
        giacomini_white,
        model_confidence_set,
        rossi_sekhposyan,
    )
    from replication.evaluation.coverage import christoffersen, generalized_markov, geometric, kupiec
    from replication.evaluation.diagnostics import arch_lm, jarque_bera, ljung_box, local_whittle
    from replication.evaluation.encompassing import encompassing as encompassing_test
    from replication.evaluation.losses import (
        absolute_error,
        joint_loss,
        qlike,
        qlike_score,
        quantile_loss,
        squared_error,
    )
    from replication.evaluation.regressions import dynamic_quantile, mincer_zarnowitz
    from replication.evaluation.risk import filtered_historical as filtered_historical_var
    from replication.evaluation.risk import historical as historical_var
    from replication.evaluation.risk import parametric as parametric_var

__all__ = [
    "absolute_error",
    "arch_lm",
    "backtest_var",
    "basel_zones",
    "christoffersen",
    "cumulative_difference",
    "diebold_mariano",
    "dynamic_quantile",
    "encompassing_test",
    "filtered_historical_var",
    "generalized_markov",
    "geometric",
    "giacomini_white",
    "historical_var",
    "jarque_bera",
    "joint_loss",
    "kupiec",
    "ljung_box",
    "local_whittle",
    "mcneil_frey",
    "mincer_zarnowitz",
    "model_confidence_set",
    "parametric_var",
    "qlike",
    "qlike_score",
    "quantile_loss",
    "rossi_sekhposyan",
    "squared_error",
]
__getattr__ = lazy(__name__, __file__)
