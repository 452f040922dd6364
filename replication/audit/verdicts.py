"""How a replicated number is judged against a printed one. The book's papers share one rule."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal

from replication.errors import InputError

SYMBOLS = {"match": "✓", "close": "≈", "differs": "✗", "not-computed": "–"}
SYMBOLS |= {"holds": "✓", "depends": "◐", "fails": "✗"}
SIGNIFICANCE = 0.05


@dataclass(frozen=True)
class Tolerance:
    """A value is close within ``relative`` of the printed one, or within ``absolute``."""

    relative: float
    absolute: float
    covers: str

    def around(self, printed: "Printed") -> float:
        """The largest gap that is close, which is never under one unit of the last digit."""
        return max(self.relative * abs(printed.value), self.absolute, printed.unit)


TOLERANCES = {
    "estimate": Tolerance(0.05, 0, "parameters, standard errors, descriptive statistics, ratios"),
    "loss": Tolerance(0.05, 0, "forecast losses, likelihoods, information criteria"),
    "statistic": Tolerance(0.10, 0, "test statistics"),
    "p-value": Tolerance(0, 0.05, "p-values, which must also fall on the same side of 0.05"),
    "count": Tolerance(0.01, 1, "observations, exceedances, ranks"),
}
KINDS = (*TOLERANCES, "label")
NUMBER = re.compile(r"([<>≤≥]?)\s*\(?([+−-]?(?:\d[\d,]*\.?\d*|\.\d+)(?:[eE][+−-]?\d+)?)\)?\s*%?\s*\**")


@dataclass(frozen=True)
class Printed:
    """A number as a paper prints it: perhaps only a bound, and exact to one ``unit`` of its last digit."""

    value: float
    unit: float
    bound: str
    text: str

    @classmethod
    def parse(cls, text: str, decimals: int | None = None) -> "Printed":
        """Give ``decimals`` for a table that drops its trailing zeros."""
        found = NUMBER.fullmatch(text.strip())
        if not found:
            raise InputError(f"cannot read the published value {text!r} as a number")
        number = Decimal(found[2].replace(",", "").replace("−", "-"))
        unit = 10.0 ** int(number.as_tuple().exponent)
        return cls(float(number), unit if decimals is None else min(unit, 10.0**-decimals), found[1], text)

    def alike(self, value: float) -> str:
        """``value`` with the printed number's digits and style."""
        digits = re.search(r"\.(\d+)", self.text)
        places = len(digits[1]) if digits else 0
        if self.bound:
            shown = f"{value:.2g}"
        elif "e" in self.text.lower():
            shown = f"{value:.{places}e}"
        elif abs(value) >= 1e7 > abs(self.value):
            shown = f"{value:.2e}"
        else:
            shown = f"{value:{',' if ',' in self.text else ''}.{places}f}"
        return shown + ("%" if "%" in self.text else "")


def tolerances_with(own: Mapping[str, float]) -> dict[str, Tolerance]:
    """The tolerances, with a study's ``own``: a share of the printed value, or a distance for a p-value."""
    chosen = dict(TOLERANCES)
    for kind, size in own.items():
        if kind not in TOLERANCES or not isinstance(size, int | float) or not 0 <= size < 1:
            raise InputError(
                f"a tolerance is a share from 0 up to 1, for one of {', '.join(TOLERANCES)}; "
                f"not {size!r} for {kind!r}"
            )
        relative, absolute = (0.0, size) if kind == "p-value" else (size, 0.0)
        chosen[kind] = Tolerance(relative, absolute, TOLERANCES[kind].covers)
    return chosen


def judge(
    published: str,
    replicated: float | str,
    kind: str,
    decimals: int | None = None,
    tolerances: Mapping[str, Tolerance] = TOLERANCES,
) -> str:
    """``match``, ``close`` or ``differs``. Give ``decimals`` for a table that drops its trailing zeros."""
    if kind not in KINDS:
        raise InputError(f"unknown kind of statistic {kind!r}; choose from {', '.join(KINDS)}")
    if kind == "label":
        return "match" if str(replicated).strip() == published.strip() else "differs"
    printed, value, tolerance = Printed.parse(published, decimals), float(replicated), tolerances[kind]
    gap = abs(value - printed.value)
    slack = 1 + 1e-9  # a decimal tie is not exact in binary
    if printed.bound:
        if value <= printed.value if printed.bound in "<≤" else value >= printed.value:
            return "match"
    elif gap <= printed.unit / 2 * slack:
        return "match"
    if kind == "p-value":
        rejects = printed.value < SIGNIFICANCE or (printed.value == SIGNIFICANCE and printed.bound == "<")
        if rejects != (value < SIGNIFICANCE):
            return "differs"
    return "close" if gap <= tolerance.around(printed) * slack else "differs"
