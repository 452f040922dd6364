"""Why cells differ. Each cause is an experiment or a check that the chapter shows.

The experiments test hypotheses about the paper's numbers. They read those, and fill no cell of the ledger.
"""

from dataclasses import replace
from itertools import product

import numpy as np
import pandas as pd
from scipy import optimize, stats

from replication._support.cache import cached
from replication.audit.ledger import Ledger
from replication.evaluation.losses import caporin_2
from replication.evaluation.risk import empirical_tail
from replication.models.garch.bounded import BoundedGarch, robust_mean
from replication.models.garch.bounded_loss import Loss, bounded_loss, local_minima, summed_loss
from replication.studies.fiszeder.design import LIKELIHOOD, PAIRS, PROPORTIONAL, PROPOSED, ROBUST, Design
from replication.studies.fiszeder.results import Results, backtests, estimates, scores
from replication.studies.fiszeder.results.backtests import Tails
from replication.studies.fiszeder.results.estimates import Tables
from replication.studies.fiszeder.results.fits import Estimator, searches
from replication.studies.fiszeder.sample import Coin, without_range
from replication.studies.fiszeder.tables import NEED_REALIZED, as_cells, printed

LOSS_TABLES = dict(zip(("7", "8"), scores.PAPER_LOSSES, strict=True))
OMEGAS, ALPHAS, BETAS = (0.001, 0.1, 1.0, 3.0), (0.05, 0.1, 0.15, 0.2, 0.3), (0.5, 0.6, 0.7, 0.79, 0.9)
STARTS = [start for start in product(OMEGAS, ALPHAS, BETAS) if start[1] + start[2] < 1]
NEAR = 0.01  # a first window is searched again if its C2 is further than this from the printed one
SYMBOLS, TABLE_13 = list(estimates.PARAMETERS.values())[1:], printed("13")
PROXY, REBUILT = "Our realized variance is from other exchanges.", "The test is our reconstruction."
# What to know about a cell that no experiment moves, by table and rows. A close cell gets these notes too.
REMARKS = [
    (("6",), "^GARCH-t", "The printed point has a slightly lower likelihood than ours."),
    (("6", "13"), "BM", "The bounded loss has flat valleys."),
    (NEED_REALIZED, None, PROXY),
    (("4", "text"), "ealized", PROXY),
    (("11", "12"), None, f"{REBUILT} {PROXY}"),
    (("18", "19", "A1", "A2"), None, "One exceedance more or less moves these p-values a long way."),
    (("21", "22", "23", "24", "25"), None, "Every day's VaR rests on one fit to the first window."),
    (("20", "A3", "A4"), None, REBUILT),
]

_filtered_tables = cached(backtests.filtered_tables)


def bounded(chosen: Estimator) -> BoundedGarch:
    """The model of an estimator that is known to be robust."""
    assert isinstance(chosen.model, BoundedGarch)
    return chosen.model


def _descend(coin: Coin, design: Design, chosen: Estimator, at: tuple, k: float, loss: Loss) -> list[float]:
    """How far the summed loss falls in a local search from ``at``, and where that ends."""
    data = estimates.inputs(coin, chosen, estimates.whole_sample(design))
    returns, ranges = np.array(data[0]), None if data[1] is None else np.array(data[1])
    mean, first, cut = robust_mean(returns, **chosen.mean), returns.var(), bounded(chosen).cut
    squares, block = (returns - mean) ** 2, np.array([[0, len(returns)]])
    there = summed_loss(np.array(at), squares, squares if ranges is None else ranges, first, k, cut, loss)
    end = local_minima(returns, ranges, block, np.array([mean]), np.array([first]), at, k, cut, loss)[0]
    return [there - end[3], *end[:3]]


def _printed_fit(table: pd.DataFrame, cell: tuple[str, str]) -> tuple:
    return tuple(table.loc[f"{symbol} | {cell[0]}", cell[1]] for symbol in SYMBOLS)


@cached
def from_printed(coin: Coin, design: Design, table: pd.DataFrame = TABLE_13) -> pd.DataFrame:
    """For each fit of Table 13, the ``fall`` in the summed loss from the printed point, and the end point.

    A model with the proportional cut gets the filter under which the fall is less. The others get the plain
    filter, or the capped one if the design has the ``cap``. The ``table`` is an argument so that the
    cache is keyed on it.
    """
    rows = {}
    for cell, chosen in estimates.table_13_estimators(design).items():
        model = bounded(chosen)
        bounds = [np.inf, model.k] if cell[0] in PROPORTIONAL else [model.k if design.cap else np.inf]
        loss = bounded_loss(model.a, model.loss, model.dist, model.nu)
        rows[cell] = min(_descend(coin, design, chosen, _printed_fit(table, cell), k, loss) for k in bounds)
    return pd.DataFrame(rows, index=["fall", *SYMBOLS]).T


def t_constants(coin: Coin, design: Design, freedoms: tuple, factors: tuple) -> pd.DataFrame:
    """The mean fall from four of Table 13's BM-GARCH-t fits, under ``-ln z² + factor (nu + 1) ln(...)``."""
    estimators = estimates.table_13_estimators(design)
    cells = [cell for cell in estimators if cell[0] == "BM-GARCH-t" and cell[1].startswith("a at 0.975")]

    def fall(cell: tuple[str, str], nu: float, factor: float) -> float:
        loss = Loss(0.0, 0.0, factor * (nu + 1.0), nu - 2.0, 1.0, bounded(estimators[cell]).a, 0.3)
        return _descend(coin, design, estimators[cell], _printed_fit(TABLE_13, cell), np.inf, loss)[0]

    falls = {nu: [np.mean([fall(cell, nu, each) for cell in cells]) for each in factors] for nu in freedoms}
    return pd.DataFrame(falls, index=list(factors))


def proxy_scales(results: Results) -> pd.Series:
    """For each coin, the multiple of our realized variance that best fits the logs of Tables 7 and 8."""

    def miss(scale: float, ratios: np.ndarray, theirs: np.ndarray) -> float:
        errors = 1 - ratios / scale
        ours = np.sqrt(np.mean(errors**2, axis=0)), np.mean(np.abs(errors), axis=0)
        return np.sum(np.log(ours / theirs) ** 2)

    scales = {}
    for name, coin in results.coins.items():
        ratios = scores.column(results.days[name]).div(coin.realized, axis=0).dropna().to_numpy()
        theirs = np.array([printed(table)[f"{name} | {loss}"] for table, loss in LOSS_TABLES.items()])
        scales[name] = optimize.minimize_scalar(miss, bounds=(0.3, 1.5), args=(ratios, theirs)).x
    return pd.Series(scales).round(3)


def with_scaled_proxy(results: Results) -> Results:
    """The same forecasts, scored against realized variance times :func:`proxy_scales`."""
    scales = proxy_scales(results)
    return results.on({name: replace(each, multiple=scales[name]) for name, each in results.loaded.items()})


def from_another_start(results: Results) -> Results:
    """The main results with the local search started at the design's other guess."""
    return results.under(guess=next(iter(Design.settings()["guess"].others)))


def sets_at_printed_losses(results: Results) -> Tables:
    """The confidence sets, once each model's daily losses are scaled to have their printed mean."""
    design, found = results.design, {}
    for table, loss in (LOSS_TABLES | backtests.FIRM_TABLES).items():
        if table in LOSS_TABLES:
            daily = scores.losses_of(results.coins, results.days, loss)
        else:
            daily = backtests.tail_losses(results.tails["frozen"], loss, design.p)
        means = printed(table) ** (2 if loss == "HMSE" else 1)
        moved = {name: days * means[f"{name} | {loss}"] / days.mean() for name, days in daily.items()}
        found[table] = scores.ranking(moved, loss, design).drop(columns=loss, level=1)
    return found


def one_sided_tests(results: Results) -> Tables:
    """The p-values of Tables 9 and 10 by a one-sided t-test, on daily losses scaled to the printed ratio."""
    found = {}
    for table, loss in zip(("9", "10"), scores.PAPER_LOSSES, strict=True):
        theirs = printed(table)
        found[table] = pd.DataFrame(index=theirs.index)
        for name, losses in scores.losses_of(results.coins, results.days, loss).items():
            shares = losses.dropna() / losses.dropna().mean()
            model, other = (shares[list(side)].to_numpy() for side in zip(*PAIRS, strict=True))
            difference = theirs[f"{name} | Loss ratio"].to_numpy() * model - other
            found[table][f"{name} | p"] = stats.norm.cdf(difference.mean(axis=0) / stats.sem(difference))
    return found


@cached
def shortfall_tests(tails: Tails, design: Design) -> pd.DataFrame:
    """Table 19 or A2 with the sign of the mean reversed in the shortfall, and the quantile as it is."""

    def tested(tail: pd.DataFrame) -> dict[str, float]:
        shortfall = np.minimum(tail["shortfall"] - 2 * tail["mean"], tail["quantile"])
        return backtests.severity(tail.assign(shortfall=shortfall), design)

    return backtests.tabulate(tails, tested)


def implied_tail_means(results: Results, reverse: bool = True) -> pd.DataFrame:
    """For each robust t model and coin, the tail mean of the shock that gives Table A2's p-value of U.

    The bootstrap centres the residuals, so the tail mean moves the observed statistic and nothing else.
    """
    design, found = results.design, pd.DataFrame(index=list(ROBUST[1::2]), dtype=float)
    for place, name in product(results.coins, found.index):
        tail = results.tails["parametric"][place][name]
        shocks = (tail["return"] + (tail["mean"] if reverse else -tail["mean"])) / tail["volatility"]
        beyond = shocks[tail["return"] < tail["quantile"]].to_numpy()
        draws = np.random.default_rng(design.seed).choice(beyond, (10 * design.draws, len(beyond)))
        with np.errstate(all="ignore"):  # a resample can repeat one value
            statistics = (draws.mean(axis=1) - beyond.mean()) / draws.std(axis=1, ddof=1)
            statistic = np.nanquantile(statistics, printed("A2").loc[name, f"{place} | U"])
        found.loc[name, place] = statistic * beyond.std(ddof=1) - beyond.mean()
    return found


def with_one_tail_mean(results: Results) -> Tails:
    """The parametric tails, with the robust t models' tail mean as the first coin's p-values imply it."""
    depth = implied_tail_means(results).iloc[:, 0].mean()
    tails = {place: dict(models) for place, models in results.tails["parametric"].items()}
    for place, name in product(tails, ROBUST[1::2]):
        tail = tails[place][name]
        tails[place][name] = tail.assign(shortfall=tail["mean"] - depth * tail["volatility"])
    return tails


@cached
def _first_minima(coin: Coin, name: str, design: Design) -> pd.DataFrame:
    """Where a local search of the first window ends from each of ``STARTS``, with its residuals' tail."""
    chosen, rows = estimates.estimator(name, replace(design, k_order=design.residual_k_order), coin), []
    data = estimates.inputs(coin, chosen, slice(coin.window))
    mean = robust_mean(data[0], **chosen.mean)
    for (model, _), start in product(searches(chosen).values(), STARTS):
        fit = replace(model, guess=start).fit(*data, mean=mean)
        tail = map(float, empirical_tail(fit.standardised, design.p))
        rows.append([*fit.params[["omega", "alpha", "beta"]], *tail])
    return pd.DataFrame(rows, columns=["ω", "α", "β", "quantile", "shortfall"])


def other_minima(results: Results) -> pd.DataFrame:
    """For each robust model that misses Table 23's C2, the first window's minimum that comes nearest."""
    rows = {}
    for (place, coin), name in product(results.coins.items(), ROBUST):
        days, theirs = results.days[place][name], printed("23").loc[name, f"{place} | C2"]
        returns, mean, variance = days.assign(r=coin.returns)[["r", "mu", "variance"]].to_numpy().T
        own = float(backtests.first_tail(coin, name, results.design)[0])
        ours = caporin_2(returns, mean + own * variance**0.5).mean()
        if abs(ours / theirs - 1) > NEAR:
            minima = _first_minima(coin, name, results.design)
            minima["C2"] = caporin_2(returns, mean + np.outer(minima["quantile"], variance**0.5)).mean(axis=1)
            nearest = minima.loc[(minima["C2"] - theirs).abs().idxmin()]
            rows[place, name] = {**nearest, "Our C2": ours, "Printed C2": theirs}
    return pd.DataFrame.from_dict(rows, orient="index")


def at_other_minima(results: Results) -> Tables:
    """Tables 18 to 25 and A4 with the residuals of :func:`other_minima`. Table 19 has the mean reversed."""
    design, tails = results.design, {place: dict(models) for place, models in results.tails["frozen"].items()}
    for (place, name), minimum in other_minima(results).iterrows():
        coin, days = results.coins[place], results.days[place][name]
        tails[place][name] = backtests.scaled_tail(coin, days, minimum["quantile"], minimum["shortfall"])
    return _filtered_tables(tails, design) | {
        "19": shortfall_tests(tails, design),
        "20": backtests.encompassing_tests(tails, design),
        "A4": backtests.encompassing_tests(results.with_history(tails), design, True),
    }


def stray_bars(coins: dict[str, Coin], design: Design) -> pd.DataFrame:
    """For each coin, the forecast day whose range is most out of line with realized variance.

    The last two columns count the p-values of Kupiec's and the Markov test in Table A1 that four range
    models reproduce, with that day's range and without it.
    """
    models = {name: (name, design) for name in (*LIKELIHOOD[2:], *PROPOSED[:2])}
    tests, rows = ["Kupiec", "Markov"], {}
    for place, coin in coins.items():
        day = (coin.parkinson / coin.realized).iloc[coin.window :].idxmax()
        theirs = printed("A1").loc[list(models), [f"{place} | {test}" for test in tests]].to_numpy()
        versions = {"kept": coin, "left out": without_range(coin, day)}
        rolled = estimates.roll(versions, models, design.refit)
        rows[place] = {"Day": day, "Parkinson": coin.parkinson[day], "Realized": coin.realized[day]}
        for version, days in rolled.items():
            tails = [backtests.parametric_tail(coin, name, each, design) for name, each in days.items()]
            ours = pd.DataFrame([backtests.coverage(tail, design) for tail in tails])[tests]
            rows[place][f"Matches, {version}"] = int((np.abs(ours - theirs) <= 0.0005).sum().sum())
    return pd.DataFrame.from_dict(rows, orient="index")


def _searches(ledger: Ledger, results: Results) -> None:
    other = from_another_start(results)
    cells = as_cells(other.variance_tables | other.filtered_tables | other.parametric_tables)
    note = "With the local search started elsewhere, our value moves towards the printed one."
    ledger.explain_by(cells[cells["row"].str.contains("BM")], note, cause="search")
    ends = from_printed(results.coins[results.example], results.design)[SYMBOLS]
    main = ends.xs(f"a at {results.design.a_order} | k at {results.design.k_order}", level=1)
    grid = pd.concat({symbol: ends[symbol].unstack() for symbol in ends})
    note = "The printed fit is another local minimum of the same loss: a search that starts there stays."
    ledger.explain_by(as_cells({"6": main, "13": grid}), note, cause="search")


def _proxies(ledger: Ledger, results: Results) -> None:
    scaled = with_scaled_proxy(results)
    tables = scaled.variance_tables | scaled.order_tables | scaled.cut_tables | scaled.estimate_tables
    note = "Our realized variance is from other exchanges. A multiple of it for each coin narrows this gap."
    ledger.explain_by(as_cells(tables), note, cause="data", tables=("4", *NEED_REALIZED))


def _misprints(ledger: Ledger) -> None:
    for table, rows, columns, note in (
        ("9", None, "LTC", "The printed columns for LTC repeat those of Table 10."),
        ("13", "γ₀", r"0\.975 \| k at 0\.9$", "These means are Table 6's; the fits below imply others."),
        ("21", "BMpc", "LTC . Rank", "The printed rank disagrees with the printed loss and p-value."),
        ("24", "BM.*RGARCH-t", "LTC", "Tables 21 to 23 suggest that the proposed -t models are swapped."),
        ("text", "lowest.*other models, ETC", None, "The paper's Table 25 has lower charges than this."),
    ):
        ledger.explain(table, note, rows, columns, cause="misprint")


def _tails(ledger: Ledger, results: Results) -> None:
    counts = results.under(encompassing="narrow").encompassing_tables
    note = f"{REBUILT} Much narrower standard errors give about this count."
    ledger.explain_by(as_cells(counts), note, cause="reconstruction")
    note = "With the residuals of another local minimum of the first window, ours moves to the printed value."
    ledger.explain_by(as_cells(at_other_minima(results)), note, cause="search")
    fitted = shortfall_tests(with_one_tail_mean(results), results.design)
    note = "It comes out with the mean's sign reversed in the shortfall, and one tail mean fitted to Bitcoin."
    ledger.explain_by(as_cells({"A2": fitted}), note, cause="reconstruction")
    methods = {"19": "frozen", "A2": "parametric"}
    tests = {table: shortfall_tests(results.tails[each], results.design) for table, each in methods.items()}
    note = "The printed test behaves as if the mean had the other sign in the shortfall."
    ledger.explain_by(as_cells(tests), note, cause="setting")


def explain(ledger: Ledger, results: Results) -> None:
    """Attach a cause to every cell that differs. The later causes take precedence."""
    for tables, rows, note in REMARKS:
        for table in tables:
            ledger.explain(table, note, rows)
    _searches(ledger, results)
    note = "It follows from this table's mean losses: given the printed ones, it comes near."
    ledger.explain_by(as_cells(sets_at_printed_losses(results)), note, cause="follows")
    ledger.explain("text", "It is the end of a range of Table 25's charges.", "Risk", cause="follows")
    _proxies(ledger, results)
    note = "Given the printed loss ratio, a one-sided test of the mean difference gives this p-value."
    ledger.explain_by(as_cells(one_sided_tests(results)), note, cause="setting")
    _tails(ledger, results)
    _misprints(ledger)
