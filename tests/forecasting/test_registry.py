"""The public names. Adding one is a decision; removing or changing one breaks users."""

import inspect
import re
from dataclasses import fields

import numpy as np
import pytest
from matplotlib.colors import to_rgb
from price_files import daily
from scipy.spatial.distance import pdist

import replication
from replication._support.fingerprint import PACKAGE
from replication._support.palette import colour
from replication.forecasting.registry import MODELS, choose

NAMES = """garch garch-t gjr gjr-t egarch egarch-t heston-nandi garch-bic rgarch rgarch-t bm-garch
bm-garch-t bm-rgarch bm-rgarch-t bmpc-rgarch bmpc-rgarch-t sma9 sma20 ewma ewma-cv ewma-agg aewma-cv aewma-agg
kernel-ewma kernel-garch har har-rs har-j har-rs-j harq har-wls log-har log-har-falls
log-har-range log-har-range-falls garch-rv garch-rv-t combination"""
ATTRIBUTES = {
    "FitResult": "prices model params std_errors loglik nobs converged on_bound statistics diagnostics "
    "variance next_day next_variance notes doubts last_date last_price",
    "ForecastResult": "prices next_day latest ranking backtests variances value_at_risk expected_shortfall "
    "returns proxy proxy_name left_out notes window horizon refit level tails side distributions "
    "headline collapsed weights historical_value_at_risk doubts last_date last_price position money outlook",
    "Prices": "bars intraday name summary timezone path day_start kind measures unit scale notes doubts",
}
ARGUMENTS = {
    "fit": "prices model",
    "forecast": "prices models window days horizon refit level tails side own",
    "read_prices": "source column date_column dates decimal timezone ticker sheet",
}
COLUMNS = {
    "latest": "variance volatility annualised_volatility value_at_risk expected_shortfall nu",
    "ranking": "qlike qlike_mcs_p mse mse_mcs_p bias",
    "backtests": "periods exceedances expected kupiec_p christoffersen_p shortfall_p quantile_loss zone "
    "coverage_p clustering_p joint_p",
}


def test_each_model_has_its_name_a_colour_and_a_row_in_the_manual():
    manual = (PACKAGE.parent / "docs/forecasting.md").read_text(encoding="utf-8")
    assert list(MODELS) == NAMES.split() and len(set(map(colour, MODELS))) == len(MODELS)
    assert [name for name in MODELS if f"`{name}`" not in manual] == []


DRAWN_TOGETHER = [
    "garch garch-t rgarch rgarch-t bm-garch bm-garch-t bm-rgarch bm-rgarch-t bmpc-rgarch bmpc-rgarch-t",
    "garch ewma kernel-ewma kernel-garch egarch har-j bmpc-rgarch combination realized",
    "garch har har-rs har-j har-rs-j realized",
    "garch gjr rgarch log-har log-har-weekdays log-har-range log-har-range-falls log-har-falls mean",
    "garch garch-t gjr gjr-t egarch egarch-t sma9 sma20 ewma",
    "garch heston-nandi ewma-cv aewma-cv ewma-agg aewma-agg kernel-ewma kernel-garch",
]


@pytest.mark.parametrize("names", DRAWN_TOGETHER)
def test_models_that_share_a_figure_do_not_look_alike(names):
    linear = np.array([to_rgb(colour(name)) for name in names.split()]) ** 2.2
    x, y, z = np.cbrt([[0.434, 0.376, 0.190], [0.213, 0.715, 0.072], [0.018, 0.109, 0.873]] @ linear.T)
    lab = np.column_stack([116 * y, 500 * (x - y), 200 * (y - z)])  # CIELAB, where 2 is just visible
    assert pdist(lab).min() > 25


def test_names_in_any_case_and_each_once():
    assert [model.name for model in choose(" GARCH_t, ewma,garch-t,")] == ["garch-t", "ewma"]


@pytest.mark.parametrize("name", ATTRIBUTES)
def test_attributes_are_kept_and_documented(name):
    result = getattr(replication, name)
    names = [field.name.lstrip("_") for field in fields(result)]
    assert sorted(names) == sorted(ATTRIBUTES[name].split())
    assert all(f" {name}: " in result.__doc__ for name in names)


def test_arguments_and_columns_are_kept():
    for name, arguments in ARGUMENTS.items():
        kept = arguments.split()
        assert list(inspect.signature(getattr(replication, name)).parameters)[: len(kept)] == kept
    result = replication.forecast(daily(), "ewma")
    assert {name: " ".join(getattr(result, name)) for name in COLUMNS} == COLUMNS


def test_the_reference_lists_the_whole_api():
    reference = (PACKAGE.parent / "book/api.md").read_text(encoding="utf-8")
    assert [
        name for name in replication.__all__ if not re.search(rf":: replication.{name}\b", reference)
    ] == []
