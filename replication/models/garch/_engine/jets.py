"""Exact gradients and Hessians of a recursion, carried from day to day by the chain rule."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from replication.models.garch._engine.algebra import (
    Number,
    Term,
    at_expansion_point,
    derivative,
    is_daily,
    log,
    parts,
    symbol,
)


class Jet(NamedTuple):
    """A value, its gradient, and the lower triangle of its Hessian, row by row."""

    value: Number
    gradient: list[Number]
    hessian: list[Number]

    def flat(self) -> list[Number]:
        """All the entries, in that order."""
        return [self.value, *self.gradient, *self.hessian]


def pairs(size: int) -> list[tuple[int, int]]:
    """The row and the column of each entry of a lower triangle."""
    return [(i, j) for i in range(size) for j in range(i + 1)]


def compose(outer: Jet, inner: Sequence[Jet], size: int) -> Jet:
    """The chain rule: ``outer`` holds derivatives in quantities whose own derivatives are ``inner``."""
    second = dict(zip(pairs(len(inner)), outer.hessian, strict=True))
    places = range(len(inner))
    bent = [
        [sum(second[max(u, v), min(u, v)] * inner[v].gradient[i] for v in places) for i in range(size)]
        for u in places
    ]
    gradient = [sum(outer.gradient[u] * inner[u].gradient[i] for u in places) for i in range(size)]
    hessian = []
    for entry, (i, j) in enumerate(pairs(size)):
        carried = sum(outer.gradient[u] * inner[u].hessian[entry] for u in places)
        hessian.append(sum((inner[u].gradient[i] * bent[u][j] for u in places), carried))
    return Jet(outer.value, gradient, hessian)


def jet(formula: Number, params: Sequence[Term], states: Mapping[Term, Jet] | None = None) -> Jet:
    """The derivatives of ``formula`` in ``params``, which it depends on directly and through ``states``."""
    size, states = len(params), states or {}
    own = [Jet(p, [float(p is other) for other in params], [0.0] * len(pairs(size))) for p in params]
    inputs = [*states, *params]
    first = [derivative(formula, by) for by in inputs]
    second = [derivative(first[i], inputs[j]) for i, j in pairs(len(inputs))]
    gradient, hessian = ([at_expansion_point(x) for x in order] for order in (first, second))
    local = Jet(at_expansion_point(formula), gradient, hessian)
    return compose(local, [*states.values(), *own], size)


def differentiate_recursion(
    firsts: Mapping[Term, Jet], rules: Sequence[Mapping[Term, Number]], params: Sequence[Term]
) -> tuple[dict[Term, Jet], dict[Term, Number], list[dict[Term, Number]]]:
    """Turn recursions for some states into recursions for their derivatives too.

    Each of ``rules`` gives tomorrow's states from today's. Returns the states' jets of symbols, and each
    symbol's first value and its next one under each rule. A derivative that is always zero gets no symbol.
    """
    size, latest = len(params), [dict(firsts)]
    used: set[tuple[Term, int]] = set()
    while True:
        before = len(used)
        for jets in latest:
            used |= {(s, k) for s in firsts for k, x in enumerate(jets[s].flat()) if x != 0 or not k}
        if len(used) == before:
            break
        states = {}
        for s, first in firsts.items():
            entries = range(1, len(first.flat()))
            flat = [symbol(f"{s.args[0]}.{k}", daily=True) if (s, k) in used else 0.0 for k in entries]
            states[s] = Jet(s, flat[:size], flat[size:])
        latest = [{s: jet(rule[s], params, states) for s in firsts} for rule in rules]

    def by_symbol(jets: Mapping[Term, Jet]) -> dict[Term, Number]:
        return {a: b for s in firsts for a, b in zip(states[s].flat(), jets[s].flat(), strict=True) if a != 0}

    return states, by_symbol(firsts), [by_symbol(jets) for jets in latest]


def defer_logs(
    rule: Mapping[Term, Number], sums: Sequence[Term]
) -> tuple[dict[Term, Number], list[Term], dict[Term, Number]]:
    """Replace daily logarithms that only feed ``sums``, with fixed weights, by running products.

    Returns the new rule, the products, and the occasional step that moves their logarithms into the sums.
    """
    logs = [x for x in parts(*(rule[s] for s in sums)) if x.op == "log" and x.daily]
    logs = [x for x in logs if not any(is_daily(derivative(rule[s], x)) for s in sums)]
    products = {symbol(f"product.{k}", daily=True): x for k, x in enumerate(logs)}
    cheap = {s: at_expansion_point(x, tuple(logs)) if s in sums else x for s, x in rule.items()}
    cheap |= {product: product * x.args[0] for product, x in products.items()}
    fold = {s: sum((derivative(rule[s], x) * log(p) for p, x in products.items()), s) for s in sums}
    return cheap, list(products), fold | dict.fromkeys(products, 1.0)
