"""The settings of Pan (2026), and who fixed each one."""

from dataclasses import dataclass

import pandas as pd

from replication.audit.design import Settings, inferred, left_open, stated, threshold
from replication.errors import InputError
from replication.models.kernel import REFERENCE
from replication.models.schedule import Schedule

SERIES = ("coinmetrics_eth_1d",)
FURTHER_SERIES = ("binance_btcusdt_1d", "oxfordman_realized_1d")

GARCH, HESTON_NANDI = "GARCH", "Heston-Nandi"
KINDS = {GARCH: "garch", HESTON_NANDI: "heston-nandi"}
KERNEL_EWMA, KERNEL_GARCH = "Kernel (EWMA vol)", "Kernel (GARCH vol)"
KERNELS = [KERNEL_EWMA, KERNEL_GARCH]
SHIFTS = (0.0, 0.2, 0.5)  # they name the rows of Table 3
SELECTED = [f"CV-EWMA λ = {shift:g}" for shift in SHIFTS]
AGGREGATED = [f"Agg-EWMA λ = {shift:g}" for shift in SHIFTS]

KLEMELA_DECAYS = (0.8187, 0.9048, 0.9512, 0.9672, 0.9753)
FINE_BANDWIDTHS = tuple(tenths / 10 for tenths in range(1, 16))
ANY_DAY = ("1700-01-01", "2200-01-01")


def decays_from(lowest: float) -> tuple[float, ...]:
    """EWMA decays from ``lowest`` to 0.99, in steps of 0.01."""
    return tuple(percent / 100 for percent in range(round(100 * lowest), 100))


@dataclass(frozen=True)
class Design(Settings):
    """Our reconstruction of Pan (2026). The inferred settings were chosen with the printed tables in view."""

    start: int = inferred(
        150,
        "Returns before the first scored forecast, the paper's t₀. It fits the six EWMA losses of Table 3.",
        {60: "Two months.", 250: "A customary start.", 365: "A year of daily prices."},
        between=(30, 500),
    )
    decays: tuple[float, ...] = inferred(
        decays_from(0.7),
        "The decays that the EWMA predictors choose from or average. They fit the same six losses.",
        {KLEMELA_DECAYS: "Klemelä's memories of 5 to 40 days.", decays_from(0.9): "The customary range."},
        between=(0.01, 1),
    )
    ranks: str = inferred(
        "frozen",
        "A day is ranked among the days up to it, and keeps that score. It fits the best kernel's loss.",
        {"past": "The whole history is ranked afresh each day, which section 3.2 also allows."},
        choices=["sample"],
    )
    tune_early: bool = inferred(
        True,
        "Errors made before the first scored day count in the choice of a bandwidth. It fits the same loss.",
        {False: "Only scored days count, as in Klemelä."},
    )
    look_ahead: bool = left_open(
        True,
        "The GARCH state is the 'fitted' variance of section 3.6, whose parameters saw the whole sample.",
        {False: "Each day's state comes from a fit to earlier days."},
    )
    state_day: str = inferred(
        "next",
        "The GARCH state is the variance for the next day, known at the close. It fits the same loss.",
        {"same": "The variance for the same day, as equation 32 is written."},
    )
    stalled_state: bool = left_open(
        False,
        "The GARCH state uses the estimates of the setting 'search'.",
        {True: "It uses the restricted estimates, which are those of Table 2 to three digits."},
    )
    state_memory: float = left_open(
        40.0,
        "The memory of the EWMA state of equation 31, in days. We keep the 40 of section 3.2.",
        {16.0: "The customary decay of 0.94."},
        between=(1, 1000),
    )
    trend_memory: float = stated(40.0, "The memory of the trend, in days. Section 3.2.", between=(1, 1000))
    bandwidth_rule: str = left_open(
        "cross-validated",
        "Section 2.3 offers two rules, and Table 3 does not say which it used.",
        {"reference": "The normal reference rule."},
    )
    bandwidths: tuple[float, ...] = left_open(
        (0.2, 0.3, 0.4, 0.5, 0.6, 0.8, 1.0, 1.5),
        "The grid of bandwidths. It reaches below and above the reference rule.",
        {FINE_BANDWIDTHS: "A finer grid.", (0.3, 0.5, 0.7): "A few values around the paper's 0.5."},
        between=(0.01, 100),
    )
    record_days: int = stated(
        0,
        "The errors that count in the choice of a bandwidth; 0 for all, section 2.3's 'expanding window'.",
        between=(0, 5000),
    )
    first_pairs: int = left_open(
        10,
        "Outcomes that a kernel has seen before its first forecast.",
        {60: "Two months, which leaves the collapse of FTX out of the bandwidth's record."},
        between=(1, 200),
    )
    first_fit: int = left_open(
        30, "Returns in the first fit of a GARCH model.", {100: "A safer minimum."}, between=(30, 200)
    )
    refit: int = left_open(
        1,
        "Days between refits of the two GARCH models. Klemelä refits sequentially.",
        {14: "Every two weeks, as in the paper's Figure 5."},
        between=(1, 100_000),
    )
    warmup: int = left_open(
        20, "Returns whose mean square starts an EWMA.", {5: "A quicker start."}, between=(1, 30)
    )
    ten_day_garch: str = left_open(
        "summed",
        "GARCH forecasts the squared ten-day return by the sum of its ten daily forecasts.",
        {"scaled": "Ten times its forecast for the next day."},
    )
    var_state: str = left_open(
        "garch",
        "The kernel behind the value at risk is not named. We take the paper's winner.",
        {"ewma": "The kernel on the EWMA state, which section 3.2 calls the baseline."},
    )
    first_residuals: int = left_open(
        20,
        "Residuals seen before a quantile is taken from them.",
        {100: "Enough to hold a 1% quantile."},
        between=(5, 200),
    )
    stale_last_price: bool = inferred(
        True,
        "The last price repeats the one before. Table 1 then reproduces to every digit.",
        {False: "The price that Coin Metrics records for that day."},
    )
    lambda_bound: float = inferred(
        3.0,
        "The limit on Heston-Nandi's λ in the rolling fits. With it, a search reproduces Table 2.",
        {5.0: "A wider limit."},
        between=(0.1, 10_000),
    )
    search: str = stated(
        "maximum",
        "The whole-sample estimates maximise the likelihood (section 3.3). 'l-bfgs-b' is the search that "
        "reproduces Table 2, and 'restricted' holds α/β at 0.08/0.90 in GARCH and λ at 0 in Heston-Nandi.",
        choices=["l-bfgs-b", "restricted"],
    )
    benchmark: str = stated(
        "estimated",
        "The GARCH benchmark is estimated (section 2.2). 'unfitted' leaves it at its starting values.",
        choices=["unfitted"],
    )
    first: str = stated("2022-09-15", "The first price. Section 3.1.", between=ANY_DAY)
    last: str = stated("2026-04-23", "The last price. Section 3.1.", between=ANY_DAY)
    horizon: int = stated(10, "The longer horizon, in days. Section 3.5.", between=(2, 30))
    rolling_window: int = stated(540, "Days in a window of Figure 5.", between=(100, 5000))
    rolling_step: int = stated(14, "Days between the windows of Figure 5.", between=(1, 1000))
    surface_bandwidth: float = stated(0.5, "The bandwidth of Figure 17.", between=(0.05, 10))
    surface_edge: float = left_open(2.5, "The largest score on the surface's grid.", {}, between=(1.6, 4))
    etf: str = stated("2024-05-23", "The approval of spot Ether funds. Section 3.1.", between=ANY_DAY)
    peak: str = stated("2025-08-22", "The highest price. Section 3.1.", between=ANY_DAY)

    tie: float = threshold(0.0, "Losses nearer than this share count as level.", {}, between=(0, 1))
    heavy_tails: float = threshold(1.0, "The excess kurtosis of 'heavy' tails.", {})
    low_persistence: float = threshold(0.9, "Persistence 'well below' one.", {})
    persistence_drop: float = threshold(0.1, "A 'marked' fall in persistence.", {})
    close_paths: float = threshold(0.8, "The correlation of 'close' paths.", {})
    days_per_change: int = threshold(30, "A change in so many days is 'often'.", {}, between=(1, 1000))
    extreme_score: float = threshold(1.0, "A score beyond this is 'high' or 'low'.", {}, between=(0, 1.5))
    neutral_trough: bool = threshold(True, "The trough must be neutral in trend as well as calm.", {})
    extremes: str = stated(
        "points", "The surface's peak and trough are points of Figure 17, not 'regions'.", choices=["regions"]
    )
    fewest_neighbours: int = threshold(
        0, "The peak and the trough need this many days within one bandwidth.", {}, between=(0, 50)
    )
    window: int = left_open(
        0,
        "The most days that the two GARCH models are fitted to for a forecast; 0 for all earlier days.",
        {540: "The window of the paper's Figure 5.", 365: "A year of daily prices."},
        between=(0, 100_000),
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if 0 < self.window < self.first_fit:
            raise InputError(
                f"window cannot be {self.window}: give 0, or at least first_fit ({self.first_fit})"
            )

    @property
    def schedule(self) -> Schedule:
        """When the two GARCH models are refitted, and to which days."""
        return Schedule(self.window or None, self.first_fit, self.refit)

    @property
    def widths(self) -> list[float | str]:
        """The bandwidths that a kernel chooses from."""
        return [REFERENCE] if self.bandwidth_rule == "reference" else sorted(set(self.bandwidths))

    @property
    def var_kernel(self) -> str:
        """The kernel behind the value at risk."""
        return KERNEL_GARCH if self.var_state == "garch" else KERNEL_EWMA


RECONSTRUCTION, CORRECTED = Design(), Design(look_ahead=False)
AS_DESCRIBED = Design(state_day="same", stale_last_price=False)

# Landmarks and sub-samples of the paper's figures.
FIRST = pd.Timestamp(RECONSTRUCTION.first)
EVENTS = {
    "Merge": FIRST,
    "Shapella": pd.Timestamp("2023-04-12"),
    "ETF": pd.Timestamp(RECONSTRUCTION.etf),
    "Peak": pd.Timestamp(RECONSTRUCTION.peak),
}
EARLY, LATE = slice(None, "2024-06"), slice("2023-11", None)
