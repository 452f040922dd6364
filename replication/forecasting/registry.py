"""The models on offer. This module imports nothing heavy, because ``--help`` lists them."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from difflib import get_close_matches
from typing import Any, Literal

from replication.errors import InputError

Needs = Literal["closes", "ranges", "intraday"]
COMBINATION = "combination"
READS = {"closes": ("return",), "ranges": ("return", "range"), "intraday": ("return", "rv")}


@dataclass(frozen=True)
class Model:
    """A name, what it needs, and the one of ``families`` that fits and rolls it with ``settings``."""

    name: str
    title: str
    family: str
    needs: Needs = "closes"
    settings: Mapping[str, Any] = field(default_factory=dict)
    columns: tuple[str, ...] | None = None  # those of the daily table, if ``needs`` does not tell

    def using(self, **settings: Any) -> "Model":
        """The same model with some of its settings changed."""
        return replace(self, settings={**self.settings, **settings})

    @property
    def reads(self) -> tuple[str, ...]:
        """The columns of the daily table that it cannot do without."""
        return READS[self.needs] if self.columns is None else self.columns


def _model(name: str, title: str, family: str, **settings: Any) -> Model:
    return Model(name, title, family, settings=settings)


def _pair(name: str, title: str, family: str, needs: Needs = "closes", **settings: Any) -> list[Model]:
    return [
        Model(name, f"{title}, normal errors", family, needs, {**settings, "dist": "normal"}),
        Model(f"{name}-t", f"{title}, Student t errors", family, needs, {**settings, "dist": "t"}),
    ]


def _average(name: str, title: str, rule: str, **settings: Any) -> Model:
    return _model(name, title, "averages", rule=rule, **settings)


def _har(name: str, /, title: str, *columns: str, **settings: Any) -> Model:
    return Model(name, title, "har", "intraday", {"name": name.upper(), **settings}, ("rv", *columns))


def _range_har(name: str, title: str, **settings: Any) -> Model:
    return Model(name, title, "har", "ranges", {**_IN_LOGS, "driver": "range", "calibrate": True, **settings})


_IN_LOGS = {"name": "log-HAR", "weekdays": None}
_ON_RV: dict[str, Any] = {"kind": "range", "driver": "rv", "calibrate": True}
_MODELS = [
    *_pair("garch", "GARCH(1,1)", "garch", kind="garch"),
    *_pair("gjr", "GJR-GARCH(1,1)", "garch", kind="gjr"),
    *_pair("egarch", "EGARCH(1,1)", "garch", kind="egarch", start="first"),
    _model("heston-nandi", "Heston-Nandi GARCH, normal errors", "garch", kind="heston-nandi"),
    _model("garch-bic", "ARCH, GARCH or GJR, and its errors, chosen by BIC", "bic"),
    *_pair("rgarch", "Range GARCH", "garch", "ranges", kind="range"),
    *_pair("bm-garch", "Robust GARCH", "robust", kind="garch"),
    *_pair("bm-rgarch", "Robust range GARCH", "robust", "ranges", kind="range"),
    *_pair(
        "bmpc-rgarch", "Robust range GARCH with a proportional cut", "robust", "ranges", kind="range", cut=0.3
    ),
    _average("sma9", "Mean of the last 9 squared returns", "window", window=9),
    _average("sma20", "Mean of the last 20 squared returns", "window", window=20),
    _average("ewma", "EWMA with decay 0.94", "decay", decay=0.94),
    _average("ewma-cv", "EWMA with the memory that has done best so far", "best", shift=0.0),
    _average("ewma-agg", "EWMAs of five memories, weighted by their record", "weighted", shift=0.0),
    _average("aewma-cv", "Asymmetric EWMA with the memory that has done best so far", "best", shift=0.2),
    _average(
        "aewma-agg", "Asymmetric EWMAs of five memories, weighted by their record", "weighted", shift=0.2
    ),
    _model("kernel-ewma", "Kernel regression on EWMA volatility and trend", "kernel", state="ewma"),
    _model("kernel-garch", "Kernel regression on GARCH volatility and trend", "kernel", state="garch"),
    _har("har", "HAR on daily, weekly and monthly realized variance"),
    _har("har-rs", "HAR with semivariances", "rs_plus", "rs_minus"),
    _har("har-j", "HAR with signed jumps", "rs_plus", "rs_minus", "bv"),
    _har("har-rs-j", "HAR with semivariances and negative jumps", "rs_plus", "rs_minus", "bv"),
    _har("harq", "HAR that trusts yesterday less when it was measured badly", "rq"),
    _har("har-wls", "HAR by weighted least squares"),
    _har("log-har", "HAR in logarithms, with weekday terms where they help", **_IN_LOGS),
    _har("log-har-falls", "HAR in logarithms, with terms for falls", "return", **_IN_LOGS, falls=True),
    _range_har("log-har-range", "HAR in logarithms of the daily range, with weekday terms where they help"),
    _range_har(
        "log-har-range-falls", "HAR in logarithms of the daily range, with terms for falls", falls=True
    ),
    *_pair("garch-rv", "GARCH driven by realized variance", "garch", "intraday", **_ON_RV),
    Model(
        COMBINATION, "A weighted mean of several models, with an empirical tail", "combination", columns=()
    ),
]
MODELS = {model.name: model for model in _MODELS}


def lookup(name: str) -> Model:
    """The model of that name, in any letter case."""
    key = str(name).strip().lower().replace("_", "-")
    if key not in MODELS:
        guess = "".join(f" did you mean {near}?" for near in get_close_matches(key, MODELS, n=1))
        raise InputError(f"unknown model {name!r};{guess} The models are {', '.join(MODELS)}")
    return MODELS[key]


def choose(names: str | Iterable[str] | None) -> list[Model]:
    """The models in a list or a comma-separated string, each once; all of them for ``None``."""
    if names is None:
        return list(MODELS.values())
    listed = names.split(",") if isinstance(names, str) else names
    chosen = {model.name: model for model in (lookup(name) for name in listed if str(name).strip())}
    if not chosen:
        raise InputError(f"no model is named; the models are {', '.join(MODELS)}")
    return list(chosen.values())
