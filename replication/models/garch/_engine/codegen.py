"""Loops over the days of a sample, written out as LLVM assembly.

A recursion cannot be vectorised over days, since each needs the one before. It can be over parameter values:
a program of ``width`` eight serves eight points in one pass, in whatever vector registers the processor has.
"""

import math
import struct
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from replication.models.garch._engine.algebra import Number, Term, clip, if_less, symbol, term

SERIES = symbol("first series", daily=True), symbol("second series", daily=True)
DAYS_PER_FOLD = 16
_ROUNDER = 1.5 * 2.0**52  # adding it leaves the nearest whole number in a float's last bits
_ROOT_HALF = 0x3FE6A09E667F3BCD
_LN2_HIGH, _LN2_LOW = 6.93147180369123816490e-01, 1.90821492927058770002e-10

Rule = Mapping[Term, Number]


@dataclass(frozen=True)
class Loop:
    """States that start at ``first`` and move by ``step`` each day, reading the day's ``SERIES``.

    On a day when ``low < x < high`` in every lane, for ``usual = (low, x, high)``, ``shortcut`` stands in for
    ``step``. Every few days, and at the end, the states also move by ``fold``. If the caller gives room for a
    record, they do so daily, and each day adds a row of the first lane's ``record``.
    """

    first: Rule
    step: Rule
    fold: Rule = field(default_factory=dict)
    record: Sequence[Number] = ()
    usual: tuple[Number, Number, Number] | None = None
    shortcut: Rule = field(default_factory=dict)


@dataclass(frozen=True)
class Program:
    """``f(inputs, constants, series, series, lead, days, outputs, record)``: two counts, and six addresses.

    Inputs and outputs have a float per lane, and constants one for all. The last loop runs over ``days``
    days, and any before it over ``lead``. ``aliases`` are symbols that stand for formulas of the inputs.
    """

    width: int
    inputs: Sequence[Term]
    constants: Sequence[Term]
    loops: Sequence[Loop]
    outputs: Sequence[Number]
    aliases: Rule = field(default_factory=dict)


def _polynomial(x: Term, weights: Sequence[Number]) -> Number:
    """Estrin's scheme, whose steps need not wait for each other."""
    if len(weights) == 1:
        return weights[0]
    paired = [a + b * x for a, b in zip(weights[::2], [*weights[1::2], 0.0], strict=False)]
    return _polynomial(x * x, paired)


def _exp(x: Term) -> Number:
    x = clip(x, -700.0, 700.0)
    shifted = x * (1 / math.log(2)) + _ROUNDER
    whole = shifted - _ROUNDER
    rest = x - whole * _LN2_HIGH - whole * _LN2_LOW
    return term("two_to", shifted) * _polynomial(rest, [1 / math.factorial(k) for k in range(13)])


def _log(x: Term) -> Number:
    """By the series of ``2 artanh s`` for the mantissa. NaN unless ``x`` is positive and finite."""
    mantissa = term("mantissa", x)
    s = (mantissa - 1.0) / (mantissa + 1.0)
    power = term("exponent", x) - (2.0**52 + 1023)
    value = power * math.log(2) + s * _polynomial(s * s, [2 / k for k in range(1, 21, 2)])
    return if_less(0.0, x, value + (x - x), math.nan)


class _Writer:
    """Writes each term once: in the opening block if it never changes, else where it is first needed."""

    def __init__(self, program: Program) -> None:
        self.width, self.aliases = program.width, program.aliases
        self.floats, self.whole = f"<{self.width} x double>", f"<{self.width} x i64>"
        self.opening: list[str] = []
        self.lines: list[str] = []
        self.fixed: dict[Term, str] = {}
        self.today: dict[Term, str] = {}
        self.count, self.block = 0, "begin"

    def name(self) -> str:
        self.count += 1
        return f"%v{self.count}"

    def put(self, text: str, daily: bool = True) -> str:
        (self.lines if daily else self.opening).append(f"{(name := self.name())} = {text}")
        return name

    def label(self, block: str) -> None:
        self.lines.append(f"{block}:")
        self.block = block

    def spread(self, element: str) -> str:
        return f"<{', '.join([element] * self.width)}>"

    def address(self, array: str, position: int | str, daily: bool = True) -> str:
        return self.put(f"getelementptr double, ptr {array}, i64 {position}", daily)

    def load(self, array: str, position: int | str, daily: bool) -> str:
        """One float, in every lane."""
        number = self.put(f"load double, ptr {self.address(array, position, daily)}", daily)
        one = self.put(f"insertelement {self.floats} poison, double {number}, i32 0", daily)
        everywhere = f"<{self.width} x i32> zeroinitializer"
        return self.put(f"shufflevector {self.floats} {one}, {self.floats} poison, {everywhere}", daily)

    def less(self, a: Number, b: Number, daily: bool = True) -> str:
        return self.put(f"fcmp olt {self.floats} {self.value(a)}, {self.value(b)}", daily)

    def call(self, function: str, args: Sequence[Number], daily: bool) -> str:
        listed = ", ".join(f"{self.floats} {self.value(arg)}" for arg in args)
        return self.put(f"call {self.floats} @llvm.{function}.v{self.width}f64({listed})", daily)

    def bits(self, x: Term, *steps: tuple[str, int]) -> str:
        """Integer operations on the bits of a term's argument."""
        value = self.put(f"bitcast {self.floats} {self.value(x.args[0])} to {self.whole}", x.daily)
        for op, number in steps:
            value = self.put(f"{op} {self.whole} {value}, {self.spread(f'i64 {number}')}", x.daily)
        return self.put(f"bitcast {self.whole} {value} to {self.floats}", x.daily)

    def value(self, x: Number) -> str:
        if not isinstance(x, Term):
            return self.spread(f"double 0x{struct.pack('>d', x).hex()}")
        known = self.today if x.daily else self.fixed
        if x not in known:
            known[x] = self._compute(x)
        return known[x]

    def _compute(self, x: Term) -> str:
        kind, args, daily, recentre = self.floats, x.args, x.daily, ("add", (1023 << 52) - _ROOT_HALF)
        match x.op:
            case "symbol":
                return self.value(self.aliases[x])
            case "add":
                # Fused here and never by LLVM, so that the rounding is the same for every vector size.
                for other, product in (args, args[::-1]):
                    if isinstance(product, Term) and product.op == "multiply" and product.daily == daily:
                        return self.call("fmuladd", [*product.args, other], daily)
                return self.put(f"fadd {kind} {self.value(args[0])}, {self.value(args[1])}", daily)
            case "multiply":
                return self.put(f"fmul {kind} {self.value(args[0])}, {self.value(args[1])}", daily)
            case "reciprocal":
                return self.put(f"fdiv {kind} {self.value(1.0)}, {self.value(args[0])}", daily)
            case "if_less":
                test, yes, no = self.less(args[0], args[1], daily), self.value(args[2]), self.value(args[3])
                return self.put(f"select <{self.width} x i1> {test}, {kind} {yes}, {kind} {no}", daily)
            case "sqrt":
                return self.call("sqrt", args, daily)
            case "exp" | "log":
                return self.value({"exp": _exp, "log": _log}[x.op](args[0]))
            case "two_to":
                return self.bits(x, ("add", 1023), ("shl", 52))
            case "mantissa":  # between the roots of 1/2 and 2
                return self.bits(x, recentre, ("and", 2**52 - 1), ("add", _ROOT_HALF))
            case "exponent":  # plus 2**52 + 1023
                return self.bits(x, recentre, ("lshr", 52), ("or", (1023 + 52) << 52))
        raise ValueError(f"{x.op} has no value")

    def moved(self, states: Mapping[Term, str], rule: Rule) -> tuple[str, dict[Term, str]]:
        """The current block, and the states after ``rule``."""
        return self.block, {s: self.value(rule[s]) if s in rule else now for s, now in states.items()}

    def merge(self, names: Mapping[Term, str], *sources: tuple[str, Mapping[Term, str]]) -> list[str]:
        return [
            f"{name} = phi {self.floats} "
            + ", ".join(f"[{values[s]}, %{block}]" for block, values in sources)
            for s, name in names.items()
        ]

    def day(self, loop: Loop, states: dict[Term, str], tag: str) -> tuple[str, dict[Term, str]]:
        self.today = states | {x: self.load(f"%series{k}", f"%day{tag}", True) for k, x in enumerate(SERIES)}
        if loop.usual is None:
            return self.moved(states, loop.step)
        low, x, high = loop.usual
        both = self.put(f"and <{self.width} x i1> {self.less(low, x)}, {self.less(x, high)}")
        mask = self.put(f"bitcast <{self.width} x i1> {both} to i{self.width}")
        everywhere = self.put(f"icmp eq i{self.width} {mask}, -1")
        self.lines.append(f"br i1 {everywhere}, label %usual{tag}, label %rare{tag}")
        shared, ends = self.today, []
        for branch, rule in (("usual", loop.shortcut), ("rare", loop.step)):
            self.label(branch + tag)
            self.today = dict(shared)
            ends.append(self.moved(states, rule))
            self.lines.append(f"br label %joined{tag}")
        self.label(f"joined{tag}")
        joined = {s: self.name() for s in states}
        self.lines += self.merge(joined, *ends)
        return self.block, joined

    def loop(self, loop: Loop, days: str, tag: str) -> None:
        """An outer loop over stretches of days, and an inner one over a stretch. There must be a day."""
        entry = self.block, {s: self.value(x) for s, x in loop.first.items()}
        earlier, outer, inner = self.today, *({s: self.name() for s in loop.first} for _ in range(2))
        self.lines.append(f"br label %stretch{tag}")
        self.label(f"stretch{tag}")
        outer_at = len(self.lines)
        reach = self.put(f"add i64 %from{tag}, %stride")
        end = self.put(f"select i1 {self.put(f'icmp slt i64 {reach}, {days}')}, i64 {reach}, i64 {days}")
        self.lines.append(f"br label %daily{tag}")
        self.label(f"daily{tag}")
        inner_at = len(self.lines)
        last, after = self.day(loop, inner, tag)
        following = self.put(f"add i64 %day{tag}, 1")
        more = self.put(f"icmp slt i64 {following}, {end}")
        self.lines.append(f"br i1 {more}, label %daily{tag}, label %fold{tag}")
        self.label(f"fold{tag}")
        self.today = dict(after)
        folded = self.moved(after, loop.fold)[1]
        self.lines.append(f"br i1 %recording, label %write{tag}, label %onward{tag}")
        self.label(f"write{tag}")
        self.today = dict(folded)
        row = self.address("%record", self.put(f"mul i64 %from{tag}, {len(loop.record)}"))
        for column, x in enumerate(loop.record):
            number = self.put(f"extractelement {self.floats} {self.value(x)}, i32 0")
            self.lines.append(f"store double {number}, ptr {self.address(row, column)}")
        self.lines.append(f"br label %onward{tag}")
        self.label(f"onward{tag}")
        more = self.put(f"icmp slt i64 {end}, {days}")
        self.lines.append(f"br i1 {more}, label %stretch{tag}, label %done{tag}")
        self.lines[inner_at:inner_at] = [
            f"%day{tag} = phi i64 [%from{tag}, %stretch{tag}], [{following}, %{last}]",
            *self.merge(inner, (f"stretch{tag}", outer), (last, after)),
        ]
        self.lines[outer_at:outer_at] = [
            f"%from{tag} = phi i64 [0, %{entry[0]}], [{end}, %onward{tag}]",
            *self.merge(outer, entry, (f"onward{tag}", folded)),
        ]
        self.label(f"done{tag}")
        self.today = earlier | folded


def assembly(program: Program, name: str) -> str:
    """The text of an LLVM module that defines the program as the function ``name``.

    It calls no library, except that on Windows a large stack frame is probed by the system's ``__chkstk``.
    The stack is aligned, or each vector that finds no register would straddle two lines of the cache.
    """
    writer, width = _Writer(program), program.width
    floats = writer.floats
    for row, x in enumerate(program.inputs):
        place = writer.address("%inputs", row * width, False)
        writer.fixed[x] = writer.put(f"load {floats}, ptr {place}, align 8", False)
    for row, x in enumerate(program.constants):
        writer.fixed[x] = writer.load("%constants", row, False)
    for tag, loop in enumerate(program.loops):
        writer.loop(loop, "%days" if loop is program.loops[-1] else "%lead", str(tag))
    for row, output in enumerate(program.outputs):
        value, place = writer.value(output), writer.address("%outputs", row * width)
        writer.lines.append(f"store {floats} {value}, ptr {place}, align 8")
    return "\n".join(
        [
            f"declare {floats} @llvm.fmuladd.v{width}f64({floats}, {floats}, {floats})",
            f"declare {floats} @llvm.sqrt.v{width}f64({floats})",
            f"define void @{name}(ptr %inputs, ptr %constants, ptr %series0, ptr %series1,",
            "i64 %lead, i64 %days, ptr %outputs, ptr %record) nounwind alignstack(64) {",
            "begin:",
            "%recording = icmp ne ptr %record, null",
            f"%stride = select i1 %recording, i64 1, i64 {DAYS_PER_FOLD}",
            *writer.opening,
            *writer.lines,
            "ret void }",
        ]
    )
