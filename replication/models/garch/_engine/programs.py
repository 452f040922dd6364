"""The three programs of a specification: its objective with exact derivatives, its filter and its simulation.

The objective is the negative log-likelihood or, for a robust model, the sum of bounded losses.
"""

from typing import Any

from replication.models.garch._engine.algebra import Number, Term, clip, if_less, log, sqrt, symbol
from replication.models.garch._engine.codegen import SERIES, Loop, Program
from replication.models.garch._engine.jets import compose, defer_logs, differentiate_recursion, jet
from replication.models.garch._engine.machine import compiled
from replication.models.garch._engine.specification import CONSTANTS, Specification, next_drift
from replication.models.garch.recursions import Values

WIDTH = 8  # points served by one pass of the objective
TINY = 1e-200  # keeps the logarithm of a zero residual finite; its bounded loss is flat there
RETURN, RANGE = SERIES
STATE, DRIFT, TOTAL, SQUARES, DAYS = (
    symbol(name, daily=True) for name in ("state", "drift", "total", "squares", "days")
)
_CONSTANTS = {name: symbol(name) for name in CONSTANTS}


def _symbols(spec: Specification, names: list[str]) -> tuple[list[Term], dict[str, Any]]:
    """A symbol for each of ``names``, and the mapping that the formulas take."""
    own = {name: symbol(f"parameter {name}") for name in names}
    return list(own.values()), spec.complete(_CONSTANTS | own)


def _mean(spec: Specification, p: Values) -> tuple[Number, dict[Term, Number]]:
    """The day's residual, and the rule for the mean's own state if it has one."""
    if spec.mean != "arma":
        return RETURN - p["mu"], {}
    e = RETURN - p["mu"] - DRIFT
    return e, {DRIFT: next_drift(p, DRIFT, e)}


def _first_states(
    spec: Specification, p: Values, params: list[Term], centre: Number
) -> tuple[list[Loop], Any]:
    """The states of the first day. An ARMA mean needs a pass of its own to find the mean squared residual."""
    e, mean = _mean(spec, p)
    zero = jet(0.0, params)
    if not mean:
        shift = p["mu"] - centre if spec.mean == "constant" else 0.0
        start = p["start"] + p["follows"] * shift * shift
        return [], {STATE: jet(spec.recursion.initial_state(p, start), params)}
    rule = mean | {SQUARES: SQUARES + e * e, DAYS: DAYS + 1.0}
    states, first, (step,) = differentiate_recursion(dict.fromkeys(rule, zero), [rule], params)
    start = if_less(0.0, p["follows"], SQUARES / DAYS, p["start"])
    state = jet(spec.recursion.initial_state(p, start), params, states)
    return [Loop(first, step)], {DRIFT: zero, STATE: state}


def _bounded_loss(p: Values, rho: Number) -> Number:
    """Muler and Yohai's ``m(rho)``."""
    s = clip((rho - p["knee"]) / p["ramp"], 0.0, 1.0)
    return if_less(rho, p["knee"], rho, p["knee"]) + p["ramp"] * s * (1.0 + s * s * (0.5 * s - 1.0))


def _rules(spec: Specification, p: Values) -> tuple[list[dict[Term, Number]], Any]:
    """One day's update of the states, and the same without its clipping, if it has any.

    The second is cheaper, and serves on a day when ``low < x < high`` for the triple that is also returned.
    """
    kind, (e, mean) = spec.recursion, _mean(spec, p)
    following = kind.next_state(p, STATE, e, RANGE, spec.capped)
    if spec.robust:
        z2 = (e * e + TINY) / STATE
        rho = p["offset"] - p["weight"] * spec.law.of_square(z2, *spec.shape(p)) - p["half"] * log(z2)
        rules = [{TOTAL: TOTAL + loss, STATE: following} for loss in (_bounded_loss(p, rho), rho)]
        return (rules, (p["low"], z2, p["high"])) if spec.fixed_shape else (rules[:1], None)
    z, z2, log_variance = kind.standardise(STATE, e)
    loss = 0.5 * log_variance - spec.law.log_density(z, *spec.shape(p), square=z2)
    rules = [{TOTAL: TOTAL + loss, STATE: s} | mean for s in (kind.clip_state(p, following), following)]
    limits = kind.limits(p)
    return (rules, (limits[0], following, limits[1])) if limits else (rules[:1], None)


@compiled
def objective(spec: Specification) -> Program:
    """From ``WIDTH`` points to a row each for the objective, its gradient and its Hessian's lower triangle.

    The returns should be centred and of variance near one. The record is the running gradient.
    """
    params, p = _symbols(spec, spec.axes)
    point = {name: symbol(f"coordinate {name}") for name in spec.axes}
    mapped = spec.from_box(_CONSTANTS | point)
    given = [if_less(0.0, p["boxed"], mapped[name], point[name]) for name in spec.axes]
    loops, firsts = _first_states(spec, p, params, 0.0)
    rules, usual = _rules(spec, p)
    states, first, steps = differentiate_recursion({TOTAL: jet(0.0, params)} | firsts, rules, params)
    sums = [x for x in states[TOTAL].flat() if x != 0]
    cheap, products, fold = defer_logs(steps[-1], sums)
    first |= dict.fromkeys(products, 1.0)
    loops.append(Loop(first, steps[0] if usual else cheap, fold, states[TOTAL].gradient, usual, cheap))
    inputs = list(point.values())
    total = compose(states[TOTAL], [jet(x, inputs) for x in given], len(inputs))
    aliases = dict(zip(params, given, strict=True))
    return Program(WIDTH, inputs, list(_CONSTANTS.values()), loops, total.flat(), aliases)


def filter_inputs(spec: Specification) -> list[str]:
    """What :func:`run_filter` and :func:`run_simulation` take, in order."""
    return [*dict.fromkeys([*spec.axes, "mu"]), "centre"]


@compiled
def run_filter(spec: Specification) -> Program:
    """The drift and the state: the first day's as output, and those of the day after each day as record.

    The returns are in any units, and ``start`` is their mean square about ``centre`` if it follows the mean.
    """
    inputs, p = _symbols(spec, filter_inputs(spec))
    kind, (e, mean) = spec.recursion, _mean(spec, p)
    loops, firsts = _first_states(spec, p, [], p["centre"])
    first = {DRIFT: 0.0} | {state: values.value for state, values in firsts.items()}
    step = mean | {STATE: kind.clip_state(p, kind.next_state(p, STATE, e, RANGE, spec.capped))}
    loops.append(Loop(first, step, record=[DRIFT, STATE]))
    return Program(1, inputs, list(_CONSTANTS.values()), loops, [0.0, first[STATE]])


@compiled
def run_simulation(spec: Specification) -> Program:
    """As :func:`run_filter`, from standardised shocks and ranges, with ``start`` as the first variance."""
    inputs, p = _symbols(spec, filter_inputs(spec))
    kind, h = spec.recursion, spec.recursion.variance(STATE)
    e, first = RETURN * sqrt(h), kind.initial_state(p, p["start"])
    following = kind.clip_state(p, kind.next_state(p, STATE, e, RANGE * h))
    step = {DRIFT: next_drift(p, DRIFT, e), STATE: following}
    loop = Loop({DRIFT: 0.0, STATE: first}, step, record=[DRIFT, STATE])
    return Program(1, inputs, list(_CONSTANTS.values()), [loop], [0.0, first])
