"""The first race's design. It was fixed before any of its forecasts were made.

Each paper enters its best one-day model, in the form that does not look ahead. All are refitted daily and
scored on the same days against the same realized variance: five-minute last prices over UTC days.

The main results are QLIKE and MSE with confidence sets, and backtests of the 1% tail by filtered historical
simulation and under normal shocks. Four checks follow: an expanding window; each forecast rescaled by the
mean of its own earlier ratios of realized to forecast variance; the papers' own losses; each calendar year.

After the race, each paper's winner meets that paper's benchmark on the days after its sample, under the
paper's loss and under QLIKE, by a two-sided Diebold-Mariano test. The papers' chapters now hold such
tests, so the book no longer runs those of ``_legacy/race.py``.
"""

COINS = {
    "BTC": ("binance_btcusdt_1d", "binance_btcusdt_1m"),
    "ETH": ("binance_ethusdt_1d", "binance_ethusdt_5m"),
}
FIRST_DAY, LAST_DAY = "2020-01-01", "2026-06-30"
# The only estimation window for forecasts that one of the papers fixes in days. It grows from FIRST_FIT.
# The kernels pool every earlier day, as in their papers, and begin with FIRST_PAIRS of them.
WINDOW, FIRST_FIT, FIRST_PAIRS = 700, 250, 100

KERNEL, KERNEL_GARCH, ROBUST = "Kernel (EWMA)", "Kernel (GARCH)", "BMpc-RGARCH"
WINNERS = {
    "klemela": KERNEL,
    "pan": KERNEL_GARCH,
    "marmdal": "EGARCH",
    "sarrafshirazi": "HAR-J",
    "fiszeder": ROBUST,
}
BENCHMARKS = ("GARCH", "EWMA")
FIELD = (*BENCHMARKS, *WINNERS.values())
DECAY = 0.94
COMBINATION = "Combination"  # the plain mean of all seven

TAIL = 0.01
CONFIDENCE = 0.90
SEED = 0
FEWEST_DAYS = 250  # with fewer after its sample, a paper gets no verdict
