"""``evaluate``, on simulated GARCH returns whose true variance is known."""

import json

import numpy as np
import pandas as pd
import pytest
from bs4 import BeautifulSoup
from scipy.stats import norm
from typer.testing import CliRunner

from replication import InputError, evaluate
from replication.cli import app
from replication.evaluation import backtest_var, diebold_mariano, dynamic_quantile
from replication.forecasting import scoring
from replication.models import simulate_garch


def simulated(days=1500, seed=0):
    path = simulate_garch({"omega": 0.02, "alpha": 0.1, "beta": 0.88}, days, seed=seed)
    r, h = path["return"], path["variance"]
    table = {"ret": r, "RV": r**2, "A": h, "B": (r**2).rolling(60).mean().shift()}
    table |= {"VaR_A": norm.ppf(0.99) * h**0.5, "ES_A": norm.pdf(norm.ppf(0.99)) / 0.01 * h**0.5}
    return pd.DataFrame(table).rename_axis("date")


@pytest.fixture(scope="module")
def author():
    return simulated()


def warnings_of(table, **options):
    found = evaluate(table, **{"actual": "RV", "forecasts": "A,B"} | options)
    return [(check.code, *check.columns) for check in found.checks if not check.passed]


def test_the_scores_are_those_of_forecast_and_of_the_library(author):
    found = evaluate(author, actual="RV", forecasts=["A", "B"], returns="ret", var="VaR_*", es="es_*")
    days = author.dropna()
    assert found.days.equals(days.index.as_unit(found.days.unit)) and "60 days" in found.notes[0]
    ranked = scoring.rank(days[["A", "B"]], days["RV"])
    assert np.allclose(found.ranking[ranked.columns], ranked)
    errors = days[["A", "B"]].sub(days["RV"], axis=0) ** 2
    assert found.pairs.query("loss == 'mse'")["statistic"].item() == pytest.approx(
        diebold_mariano(errors["A"], errors["B"]).statistic
    )
    assert found.regressions.loc["B", "slope"] == pytest.approx(np.polyfit(days["B"], days["RV"], 1)[0])
    tested = backtest_var(days["ret"], -days["VaR_A"], -days["ES_A"], p=1 - 0.99)
    assert found.backtests.loc["VaR_A", tested.index].tolist() == tested.tolist()
    quantile_test = dynamic_quantile(days["ret"], -days["VaR_A"], 0.01)
    assert found.backtests["dynamic_quantile"].item() == pytest.approx(quantile_test.pvalue)
    assert all(check.passed for check in found.checks) and "A has the lowest QLIKE" in found.summary()


def test_units_a_zero_proxy_and_the_sign_of_a_var_change_no_test(author):
    decimal = author * [1e-2, 1e-4, 1e-4, 1e-4, -1e-2, -1e-2]
    first, second = (
        evaluate(each, returns="ret", forecasts="A,B", var="VaR_A", es="ES_A") for each in (author, decimal)
    )
    assert np.allclose(first.pairs["p"], second.pairs["p"])
    assert first.backtests["mcneil_frey"].item() == second.backtests["mcneil_frey"].item()
    assert second.to_dict()["ranking"][0]["mse"] == pytest.approx(1e-8 * first.ranking["mse"].iloc[0], abs=0)
    assert np.isfinite(evaluate(author.round({"RV": 1}), actual="RV", forecasts="A").ranking["qlike"]).all()


@pytest.mark.parametrize(
    "fault, code",
    [
        (lambda h: h.shift(-1), "look-ahead"),
        (lambda h: h.shift(), "late"),
        (lambda h: h / 1e4, "units"),
        (lambda h: h * 252, "units"),
        (lambda h: h**0.5, "volatility"),
        (lambda h: h.mask(h.index == h.index[99], -1.0), "not-positive"),
    ],
)
def test_a_planted_fault_is_found_and_comes_first(author, fault, code):
    found = evaluate(author.assign(A=fault(author["A"])), actual="RV", forecasts="A,B")
    assert found.checks[0][:2] == (code, ("A",))
    assert found.summary().split("\n\n")[1].startswith("WARNING: A ")


def test_an_outcome_that_is_a_volatility_is_noticed(author):
    assert warnings_of(author.assign(RV=(3 * author["A"]) ** 0.5, A=3 * author["A"]))[0] == (
        "volatility",
        "A",
    )


def test_a_lead_from_one_day_or_from_a_lower_level_is_named(author):
    lucky = author.assign(B=author["A"] * 1.2)
    lucky.loc[lucky.index[500], ["RV", "B"]] = 400
    assert ("one-day", "B") in warnings_of(lucky)
    assert (
        warnings_of(author.assign(A=1.3 * author["A"], B=1.5 * author["A"]), benchmark="B")
        == [("placebo", "A")] * 2
    )


def test_a_var_is_checked_too(author):
    options = {"forecasts": None, "actual": None, "returns": "ret", "var": "VaR_A", "es": "ES_A"}
    assert warnings_of(author.assign(ret=author["ret"] / 100), **options) == [("units", "VaR_A")]
    assert warnings_of(author.assign(ret=author["ret"].shift()), **options) == [("look-ahead", "VaR_A")]
    assert warnings_of(author.assign(ES_A=author["VaR_A"] / 2), **options) == [("shortfall", "VaR_A")]


def test_overlapping_targets(author):
    week = author.assign(RV=author["RV"].rolling(5).sum().shift(-4), A=5 * author["A"], B=5 * author["B"])
    week = week.assign(ret=author["ret"].rolling(5).sum().shift(-4), VaR_A=5**0.5 * author["VaR_A"])
    found = evaluate(week, actual="RV", forecasts="A,B", returns="ret", var="VaR_A", horizon=5)
    assert all(check.passed for check in found.checks) and found.backtests["days"].item() == 288
    assert ("look-ahead", "A") in warnings_of(week.assign(A=week["A"].shift(-1)), horizon=5)
    assert evaluate(week, actual="RV", forecasts="A", horizon=22).regressions["lags"].item() == 42


def test_each_shortfall_goes_with_the_var_of_its_name(author):
    table = author.assign(VaR_B=author["VaR_A"])
    found = evaluate(table, returns="ret", var="VaR_B,VaR_A", es="ES_A")
    assert found.backtests["es"].to_dict() == {"VaR_B": "", "VaR_A": "ES_A"} and found.ranking.empty


@pytest.mark.parametrize(
    "change, options, cause",
    [
        (
            lambda t: t,
            {"forecasts": "A,C"},
            "no column is called 'C', which --forecasts names; there are 'ret'",
        ),
        (lambda t: t, {"benchmark": "C"}, "--benchmark 'C' is not among"),
        (lambda t: t, {"var": "VaR_A"}, "--var needs --returns"),
        (lambda t: t, {"level": 99}, "such as 0.99"),
        (lambda t: t, {"level": "0.99"}, "such as 0.99"),
        (lambda t: t.iloc[:80], {}, "too few days: the columns share 20"),
        (lambda t: t.assign(RV=t["ret"]), {}, "'RV' is no variance"),
        (lambda t: pd.concat([t, t.tail(1)]), {}, "has several rows"),
        (lambda t: t.assign(A=t["A"].astype(str).mask(t["ret"] > 3, "oops")), {}, "'A' is 'oops'"),
        (lambda t: t, {"returns": "ret", "var": "ret"}, "'ret' has both signs"),
    ],
)
def test_bad_input_gets_one_line(author, change, options, cause):
    with pytest.raises(InputError, match=cause) as error:
        evaluate(change(author), **{"actual": "RV", "forecasts": "A,B"} | options)
    assert "\n" not in str(error.value)


def test_the_file_of_forecasts_is_never_overwritten(author, tmp_path):
    author.to_csv(path := tmp_path / "a.csv")
    before, found = path.read_bytes(), evaluate(path, actual="RV", forecasts="A")
    for write in (found.to_csv, found.to_html):
        with pytest.raises(InputError, match="is the file of forecasts"):
            write(path)
    assert path.read_bytes() == before


def test_the_command_reads_a_european_file_and_keeps_names_as_text(author, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    name = "=<script>$x^$"
    table = author.rename(columns={"B": name}).iloc[::-1]
    table.to_csv("a.csv", sep=";", decimal=",", date_format="%d.%m.%Y")
    words = [
        "evaluate",
        "a.csv",
        "--actual",
        "RV",
        "--forecasts",
        f"A,{name}",
        "--returns",
        "ret",
        "--var",
        "VaR_*",
    ]
    done = CliRunner().invoke(
        app, [*words, "--json", "--csv", "o.csv", "--report", "o.html"], catch_exceptions=False
    )
    printed = json.loads(done.stdout)
    assert printed["ranking"][0]["qlike"] == pytest.approx(
        evaluate(author, actual="RV", forecasts="A,B").ranking.iloc[0, 0]
    )
    assert printed["days"] == 1440 and printed["backtests"][0]["mcneil_frey"] is None
    assert f"'{name}" in set(pd.read_csv("o.csv")["model"])
    page = BeautifulSoup((tmp_path / "o.html").read_text("utf-8"), "html.parser")
    assert not page.select("script") and name in page.get_text()
    assert isinstance(CliRunner().invoke(app, [*words, "--csv", "a.csv"]).exception, InputError)


def test_the_placebo_passes_only_on_the_losses_that_the_benchmark_has(author):
    found = evaluate(author.assign(A=0.0), actual="RV", forecasts="A,B")
    (placebo,) = (check for check in found.checks if check.code == "placebo")
    assert placebo.passed and placebo.message.endswith("over it, on MSE.")
