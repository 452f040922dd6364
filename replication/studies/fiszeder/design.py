"""The paper's coins, its ten models, and every setting of the study."""

from dataclasses import dataclass
from typing import Any, ClassVar

from replication.audit.design import Reading, Settings, inferred, left_open, stated, threshold
from replication.errors import InputError

COINS = ("BTC", "ETC", "ETH", "LTC")
EXAMPLE = "ETC"  # the coin of Tables 6 and 13 and of Figure 1
CRASH = "2021-05-19"  # the day of Figure 1
LAST_DAY = "2021-12-31"
FAMILIES = ("GARCH", "RGARCH", "BM-GARCH", "BM-RGARCH", "BMpc-RGARCH")
MODELS = tuple(f"{family}-{errors}" for family in FAMILIES for errors in "nt")
LIKELIHOOD, ROBUST, PROPOSED, PROPORTIONAL = MODELS[:4], MODELS[4:], MODELS[6:], MODELS[8:]
OLDER = MODELS[:6]  # the three benchmarks, with either errors
# Each proposed model is tested against the older ones that have the same errors.
PAIRS = [(model, other) for model in PROPOSED for other in OLDER if other[-1] == model[-1]]
PLAIN, WINNER = "GARCH-n", "BMpc-RGARCH-n"  # the usual benchmark, and the paper's choice
ORDERS = (0.9, 0.95, 0.975, 0.99)
# The paper's Table 1, which it takes as settings: quantiles of a shock over its variance, at those orders.
QUANTILES = {
    "GARCH-n": (2.277, 3.937, 6.622, 12.686),
    "GARCH-t": (2.199, 3.813, 6.498, 12.672),
    "RGARCH-n": (2.230, 3.619, 5.842, 9.344),
    "RGARCH-t": (1.966, 3.263, 5.295, 8.472),
}

# The method as the paper describes it, wherever the printed numbers point to something else.
AS_DESCRIBED: dict[str, Any] = {
    "cap": True,
    "search": "thorough",
    "mean_floor": False,
    "mean_follows_k": False,
    "own_bounds": False,
    "fit_last_day": True,
    "residuals": "each window",
    "scaled_shortfall": True,
    "charge": "mean",
}
CORRECTED = AS_DESCRIBED | {"constants": "first window"}  # and with no look-ahead
_SHARE, _DATES = (0.001, 0.999), ("2016-03-01", LAST_DAY)


@dataclass(frozen=True)
class Design(Settings):
    """The defaults are our reconstruction: what reproduces the paper's numbers, stated or not."""

    first_days: tuple[str, ...] = stated(
        ("2016-03-01", "2017-05-01", "2017-03-01", "2017-04-01"),
        "The first days of BTC, ETC, ETH and LTC (section 3.1).",
        between=_DATES,
    )
    last_day: str = stated(LAST_DAY, "The last day of every series (section 3.1).", between=_DATES)
    window: int = stated(700, "Days in each estimation window (section 3.3).", between=(100, 5000))
    refit: int = stated(1, "Days between refits (section 3.3).", between=(1, 1000))
    horizon: int = stated(7, "Days ahead in the check of footnote 9.", between=(1, 30))
    p: float = stated(0.01, "The probability of the tail (section 4).", between=(0.001, 0.2))
    a_order: float = stated(0.99, "The order of the quantile behind the threshold a.", choices=ORDERS[2:])
    cut: float = stated(0.3, "The share of a very large shock that is kept (section 2.3).", between=(0, 1))
    loss: str = stated("m2", "The function that bounds the loss (footnote 7).", choices=["m1"])
    mad_scale: float = stated(2.163, "The robust mean's MAD constant (section 2.4).", between=(0.5, 10))
    mean_span: int = stated(30, "Days around each return in the robust mean (section 2.4).", between=(2, 90))
    k_orders: tuple[float, ...] = stated(ORDERS, "The orders of k in Tables 13 to 15.")
    a_orders: tuple[float, ...] = stated(ORDERS[2:], "The orders of a in Tables 13 to 15.")
    cuts: tuple[float, ...] = stated((0.1, 0.2, 0.3, 0.4, 0.5), "The cuts of Table 16.", between=(0, 1))
    level: float = stated(0.05, "The level of the tests (Table 6 and section 4).", between=_SHARE)
    set_level: float = stated(0.1, "One less the confidence of the sets (Table 7).", between=_SHARE)

    outage: str = inferred(
        "repeated",
        "Around Kraken's outage of 12 January 2018, neighbouring bars are repeated. Table 4's statistics of "
        "the returns then match.",
        {"as traded": "Kraken's own bars, with an unchanged price on the day of the outage."},
        slow=True,
    )
    stray_bar: bool = inferred(
        False,
        "Bitcoin's high of 12,000 and low of 8,000 on 13 September 2019 are left out, and realized variance "
        "stands in for that day's range. Bitcoin's range models then agree with Table A1.",
        {True: "Kraken's file has them."},
        slow=True,
    )
    mean_floor: bool = inferred(
        True,
        "The likelihood fits hold the mean at zero or above, which gives Table 6 its means of 0.000.",
        {False: "The paper mentions no such limit."},
        slow=True,
    )
    t_loss: str = inferred(
        "boudt",
        "The robust t models use the loss of Boudt, Daníelsson and Laurent. Table 13's fits are its minima.",
        {"density": "Equation (6) with the t density, which is how the normal loss is derived."},
        slow=True,
    )
    nu: float = inferred(4.0, "That loss's degrees of freedom, from Table 13.", {}, between=(2.1, 100))
    cap: bool = inferred(
        False,
        "BM-GARCH and BM-RGARCH pass every shock on in full. Table 13's fits are minima of that filter.",
        {True: "Equation (10) also tries the capped filter, and keeps the better."},
        slow=True,
    )
    search: str = inferred(
        "local",
        "Each robust fit is one local search. Table 13's fits are local minima, and not always the lowest.",
        {"thorough": "The estimator is defined by the lowest minimum."},
        slow=True,
    )
    guess: tuple[float, ...] = inferred(
        (0.1, 0.1, 0.8),
        "The ω, α and β from which the local search starts. It fits Table 13 better than the other.",
        {(1.0, 0.1, 0.8): "An ω nearer to the size of the coins' variances."},
        between=(1e-6, 100),
        slow=True,
    )
    k_order: float = inferred(
        0.9,
        "The order of the quantile behind the bound k (section 3.2). Table 7 is that column of Table 14.",
        {0.975: "Section 2.2 gives this order."},
        choices=ORDERS,
        slow=True,
    )
    mean_follows_k: bool = inferred(
        True,
        "The robust mean's threshold is k itself: the means of Table 13 change with k.",
        {False: "Section 2.4 sets it at the order 0.95."},
        slow=True,
    )
    own_bounds: bool = inferred(
        True,
        "Table 13 uses m₁. Table 6's loss levels off at a / 0.8, with k at the order 0.975 and the MAD "
        "constant of a normal distribution.",
        {False: "The paper gives these tables the settings of its forecasts."},
    )
    fit_last_day: bool = inferred(
        False,
        "Fits to a whole sample leave out its last day. The robust means of Table 13 then match.",
        {True: "The paper speaks of the whole sample."},
    )
    cut_k_order: float = inferred(
        0.975,
        "The order of k for the other cuts of Tables 16 and 17, which line up with that column of Table 14.",
        {0.9: "The order of the main results."},
        choices=ORDERS,
    )
    grid_refit: int | None = left_open(
        10,
        "Days between refits for the other constants of Tables 14 to 17 and for footnote 7; none skips them. "
        "The paper refits daily. This is our economy: daily refits there take about three minutes.",
        {},
        choices=[None],
        between=(1, 1000),
    )
    residuals: str = inferred(
        "first window",
        "Filtered historical simulation keeps the first window's residuals throughout. Most of Tables 21 to "
        "25 then agree.",
        {"each window": "Section 4 describes a rolling procedure."},
    )
    residual_k_order: float = inferred(
        0.975,
        "The order of k in that first fit, as section 2.2 sets it. It gives Litecoin's printed losses.",
        {0.9: "The order of the forecasts."},
        choices=ORDERS,
    )
    scaled_shortfall: bool = inferred(
        False,
        "The parametric t shortfall is that of a standard t, not scaled to unit variance (Table A2).",
        {True: "The errors have unit variance (section 2.1)."},
    )
    shortfall_nu: float = left_open(
        4.0,
        "That t's degrees of freedom for the robust models: those of their loss and of their quantile.",
        {},
        between=(2.1, 100),
    )
    history: int = inferred(
        100,
        "Days in plain historical simulation. Its row of Table A1 then matches.",
        {250: "The Basel Committee's year."},
        between=(20, 5000),
    )
    markov_lags: int = inferred(
        5, "The Markov test's memory in days, from the same row.", {10: "A longer memory."}, between=(1, 50)
    )
    charge: str = inferred(
        "largest",
        "Table 25's capital charge agrees with the largest daily charge.",
        {"mean": "The table calls it an average."},
    )
    block: int = inferred(
        1,
        "The mean block of days in the confidence sets' bootstrap. It fits the p-values better.",
        {30: "Losses are autocorrelated; this is near the root of the number of days."},
        between=(1, 250),
    )
    swing_share: float = inferred(
        0.1,
        "The share of the days in the time-variation test's moving average. It fits Table 11 better.",
        {0.25: "A smoother average."},
        between=(0.01, 0.9),
    )
    encompassing: str = left_open(
        "bootstrap",
        "The encompassing tests take their p-values from a bootstrap, which gives them the right size.",
        {"wald": "Wald tests. Like the source that the paper cites, they rely on large-sample theory."},
        choices=["narrow"],
    )
    narrowing: float = inferred(
        5.0, 'The factor by which "narrow" divides the Wald errors.', {}, between=(1, 100)
    )
    encompassing_level: float = left_open(
        0.1, "The level of the encompassing tests.", {0.05: "That of the other tests."}, between=_SHARE
    )
    draws: int = left_open(1000, "Draws in each bootstrap.", {}, between=(50, 100_000))
    seed: int = left_open(0, "The seed of the bootstraps.", {1: "Any other will do."}, between=(0, 2**31))

    always: float = threshold(1.0, '"Every" means all cases.', {}, between=(0, 1))
    nearly_always: float = threshold(0.75, '"Nearly always" means three cases in four.', {}, between=(0, 1))
    mostly: float = threshold(
        0.5, '"Most" means half or more, as in the printed confidence sets.', {}, between=(0, 1)
    )
    stable: float = threshold(
        0.15,
        'A loss is "stable" if it varies by less than this share, as every printed row of Table 16 does.',
        {},
        between=(0, 10),
    )
    mad_spread: float = threshold(
        0.05, "MAD constants this close do not depend on the model.", {}, between=(0, 10)
    )
    green: float = threshold(0.55, '"Around 60%" in the green zone.', {}, between=(0, 1))

    constants: str = inferred(
        "printed",
        "The robust models take k, a and the MAD constant as printed. Those fit the coins' whole samples.",
        {"first window": "Each asset's own first window gives them, so that no forecast looks ahead."},
        slow=True,
    )
    joint_refit: int = left_open(
        10, "Days between refits in the findings' joint readings. This is our economy.", {}, between=(1, 1000)
    )

    SHORTCUT: ClassVar[dict[str, Any]] = {"refit": 10, "grid_refit": None, "draws": 250}
    COMBINATIONS: ClassVar[tuple[Reading, ...]] = (
        Reading("corrected", CORRECTED, "The method as the paper describes it, with no look-ahead.", True),
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        for name in ("k_order", "cut_k_order", "residual_k_order", "k_orders", "a_order", "a_orders"):
            value, known = getattr(self, name), ORDERS[2:] if name.startswith("a_") else ORDERS
            if not set(value if isinstance(value, tuple) else [value]) <= set(known):
                raise InputError(f"{name} cannot be {value}; choose from {' | '.join(map(str, known))}")
        if len(self.first_days) != len(COINS):
            raise InputError(f"first_days needs a date for each of {', '.join(COINS)}")
        if len(self.guess) != 3 or sum(self.guess[1:]) >= 1:
            raise InputError("guess needs an omega, an alpha and a beta, with alpha + beta below 1")


AS_PUBLISHED = Design()
