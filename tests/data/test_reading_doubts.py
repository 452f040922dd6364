"""Files that could give a wrong number: each is put right, doubted or refused, and its sound twin is not."""

import errno
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from price_files import daily, intraday, lines, plain, sessions, variances

from replication import InputError, cli, read_prices
from replication.data import reading

DAYS = daily(300, volatility=0.01)
CLOSE = DAYS["close"]
RETURNS = np.log(CLOSE).diff().dropna()
NOISE = np.random.default_rng(0).standard_normal((300, 6))
YIELD = pd.Series(4 + 0.04 * NOISE[:, 0].cumsum(), DAYS.index).round(2)


@pytest.fixture
def read(tmp_path):
    def written(content, **options):
        (tmp_path / "a.csv").write_text(content, "utf-8")
        return read_prices(tmp_path / "a.csv", **options)

    return written


def only_doubt(prices, code):
    (doubt,) = prices.doubts
    assert doubt.code == code and doubt.message in prices.notes
    return doubt


def test_a_clean_file_has_no_doubts():
    assert read_prices(CLOSE).doubts == ()


def test_a_doubt_has_a_code_and_is_a_note_too():
    assert only_doubt(read_prices(CLOSE.shift(freq="D")), "shifted-dates").dates == ()


def advice(doubt):
    return dict(re.findall(r"--(start|end) ([\d-]+)", doubt.message))


def frozen(values, first, days):
    values = values.copy()
    values.iloc[first : first + days] = values.iloc[first - 1]
    return values


@pytest.mark.parametrize(
    ("values", "options", "days"),
    [(DAYS, {}, 35), (CLOSE, {}, 15), (CLOSE, {}, 3), (variances(DAYS.index), {"input": "variance"}, 8)],
)
def test_frozen_last_rows_are_named_with_the_way_past(values, options, days):
    stale = frozen(values, 300 - days, days)
    doubt = only_doubt(read_prices(stale, **options), "frozen")
    assert doubt.dates == tuple(DAYS.index[-days:].date)
    mended = read_prices(stale, **options, **advice(doubt))
    assert not mended.doubts and mended.bars.index.equals(DAYS.index[:-days])


def test_frozen_rows_elsewhere_and_in_intraday_bars():
    assert advice(only_doubt(read_prices(frozen(CLOSE, 20, 12)), "frozen")) == {"start": "2021-02-16"}
    assert len(only_doubt(read_prices(frozen(sessions(60), 55 * 13, 65)), "frozen").dates) == 5


def test_runs_that_chance_explains_are_not_frozen():
    ticks, filled = (CLOSE / 40).round(), CLOSE.asfreq("D").ffill()
    for sound in (frozen(ticks, 295, 5), frozen(filled, len(filled) - 4, 4), frozen(CLOSE, 100, 5)):
        assert read_prices(sound).doubts == ()


def swapped(bars):
    return bars.rename(index=lambda t: t.replace(month=t.day, day=t.month) if t.day <= 12 else t)


@pytest.mark.parametrize(
    "bars", [DAYS, daily(300, freq="D"), DAYS[:30]], ids=["weekdays", "all week", "short"]
)
@pytest.mark.parametrize("order", ["oldest first", "newest first", "sorted"])
def test_exchanged_days_and_months_are_put_back(read, bars, order):
    wrong = swapped(bars)
    wrong = wrong.sort_index() if order == "sorted" else wrong[:: 1 if order == "oldest first" else -1]
    for prices in (read(plain(wrong)), read_prices(wrong)):
        assert prices.bars.equals(bars) and "swapped by a spreadsheet put back" in prices.summary


def test_exchanged_date_cells_in_a_workbook(tmp_path):
    swapped(DAYS)[::-1].to_excel(tmp_path / "a.xlsx")
    assert read_prices(tmp_path / "a.xlsx").bars.equals(DAYS)


def test_dates_exchanged_in_part_of_a_file_are_doubted():
    bars = daily(500, volatility=0.01)
    only_doubt(read_prices(pd.concat([swapped(bars[:"2021"]), bars["2022":]]).iloc[:400]), "misplaced-dates")


def test_a_gap_is_no_sign_of_exchanged_dates():
    year = daily(365, freq="D").shift(-3, freq="D")
    gapped = year.drop(year["2021-03-01":"2021-03-12"].index)
    assert read_prices(gapped).bars.equals(gapped)


def test_the_first_of_each_month_is_not_twelve_days_of_january():
    with pytest.raises(InputError, match="about 31 days apart"):
        read_prices(daily(120, freq="MS"))


@pytest.mark.parametrize(
    ("parts", "kept"),
    [
        ((DAYS[:200], DAYS[204::5]), DAYS[:200]),
        ((DAYS[:200], DAYS[220::21]), DAYS[:200]),
        ((DAYS[:100:5], DAYS[100:]), DAYS[100:]),
    ],
    ids=["weekly last", "monthly last", "weekly first"],
)
def test_daily_rows_that_turn_coarser(parts, kept):
    mixed = pd.concat(parts)
    for source in (mixed, mixed.reindex(DAYS.index)):
        mended = read_prices(source, **advice(only_doubt(read_prices(source), "mixed-frequency")))
        assert mended.bars.equals(kept) and not mended.doubts


def test_intraday_rows_that_turn_daily():
    bars = sessions(60)
    only_doubt(read_prices(pd.concat([bars[:650], bars[662::13]])), "mixed-frequency")


@pytest.mark.parametrize("factor", [10, 0.1, 100])
@pytest.mark.parametrize("row", [-1, 0, 150])
@pytest.mark.parametrize("columns", [list(DAYS), ["close"]])
def test_a_slipped_decimal_is_doubted(factor, row, columns):
    bars = DAYS.copy()
    bars.iloc[row, 3] *= factor
    assert only_doubt(read_prices(bars[columns]), "slipped-decimal").dates == (DAYS.index[row].date(),)


@pytest.mark.parametrize(
    "gaps",
    [(0, 0.07, 0.15), (0, 0.05, 0.1, 0.15), (0.15, 0, 0.07), (0, 0.15, 0.05, 0.1), (0.05, 0.15, 0, 0.1)],
    ids=["a curve", "a longer curve", "sell, buy, mid", "cash and transfer rates", "in a bar's order"],
)
@pytest.mark.parametrize("header", [True, False])
def test_neighbouring_series_are_no_high_and_low(read, gaps, header):
    table = pd.DataFrame({f"s{i}": YIELD + gap + 0.01 * NOISE[:, i + 1] for i, gap in enumerate(gaps)})
    content = table.round(3).to_csv(header=header)
    with pytest.raises(InputError, match="choose one with --column"):
        read(content, input="levels")
    for i, name in enumerate(table):
        assert read(content, input="levels", column=i + 2).bars.equals(table[name].round(3).to_frame("close"))


@pytest.mark.parametrize("order", ["ohlc", "ochl", "lhoc", "cohl", "chlo", "hloc", "olhc", "hlc", "chl"])
def test_a_vendor_s_order_under_unknown_names(order):
    bars = DAYS.rename(columns=lambda name: name[0])[list(order)].add_prefix("x")
    assert read_prices(bars).bars.equals(DAYS.iloc[:, -len(order) :])


@pytest.mark.parametrize("order", ["colh", "oclh", "hocl", "lcoh", "clh", "lhc"])
def test_any_other_order_is_read_with_a_doubt(order):
    table = DAYS.rename(columns=lambda name: name[0])[list(order)].add_prefix("x")
    prices, bars = read_prices(table), DAYS.iloc[:, -len(order) :]
    assert prices.bars.equals(bars) and "xh as the high" in only_doubt(prices, "guessed-bar").message
    said = read_prices(table, column="xc", high="xh", low="xl", open="xo" if "o" in order else None)
    assert said.bars.equals(bars) and said.doubts == ()
    assert read_prices(table, column="xc").doubts == ()


def test_a_few_rows_in_another_order_are_asked_about():
    table = DAYS.assign(mean=DAYS.mean(axis=1))[["close", "open", "low", "high", "mean"]]
    table = table.set_axis(list("vwxyz"), axis=1)
    assert read_prices(table).bars.equals(DAYS)
    with pytest.raises(InputError, match="choose one with --column"):
        read_prices(table[:60])


@pytest.mark.parametrize(
    "header",
    [
        "Description,Market yield on bonds\nPeriod,Q1",
        "Unit:,Percent:_Per_Year\nPeriod,Q1",
        "Government bonds in per cent\nPeriod,Q1",
        "Period,Q1\n,% p.a.",
        "Period,Q1 (%)",
    ],
)
def test_a_yield_is_doubted_for_what_the_header_says(read, header):
    content = f"{header}\n{YIELD.to_csv(header=False)}"
    assert "--input levels" in only_doubt(read(content), "not-a-price").message
    assert read(content, input="levels").doubts == ()


def test_a_neighbour_s_unit_raises_no_doubt(read):
    content = "Unit,USD,Per cent\n" + pd.DataFrame({"a": CLOSE / 100, "b": YIELD}).to_csv()
    assert read(content, column="a").doubts == ()
    only_doubt(read(content, column="b"), "not-a-price")


@pytest.mark.parametrize(("name", "size"), [("x", 1e6), ("PnL", 1e6), ("P&L (m)", 100), ("daily_profit", 1)])
@pytest.mark.parametrize("kind", [None, "returns"])
def test_profits_and_losses_are_refused_with_a_way_in(name, size, kind):
    profits = (size * RETURNS).rename(name)
    with pytest.raises(InputError, match="profits and losses.*position's value.*running total"):
        read_prices(profits, input=kind)
    total = read_prices(profits.cumsum(), input="levels", units="points")
    assert np.allclose(total.scale * total.bars["close"].diff()[1:], profits[1:])


@pytest.mark.parametrize(
    ("name", "size"),
    [("return (bps)", 1e4), ("What the fund made on each trading day, in bps", 1e4), ("PnL %", 100)],
)
def test_returns_whose_name_gives_their_units(name, size):
    close = read_prices((size * RETURNS).rename(name), input="returns").bars["close"]
    assert np.allclose(close, CLOSE[1:] / CLOSE.iloc[0])


@pytest.mark.parametrize(
    ("name", "close"), [("ret", CLOSE), ("x", intraday(5)["close"])], ids=["named as returns", "intraday"]
)
def test_returns_too_large_for_per_cent_are_basis_points_with_a_doubt(name, close):
    returns = (1e4 * np.log(close).diff()).rename(name)
    prices, said = (read_prices(returns, input="returns", units=units) for units in (None, "basis-points"))
    assert np.allclose(prices.bars["close"], close[1:] / close.iloc[0]) and prices.bars.equals(said.bars)
    assert "--units basis-points" in only_doubt(prices, "basis-points").message and said.doubts == ()


@pytest.mark.parametrize(("name", "size"), [("x", 1e4), ("Change", 1e4), ("return", 1e6)])
def test_what_may_as_well_be_money_is_not_taken_for_basis_points(name, size):
    with pytest.raises(InputError, match="profits and losses.*--units, such as basis-points"):
        read_prices((size * RETURNS).rename(name), input="returns")


def test_constant_fields_after_a_bar_without_a_header(read):
    assert read(lines(DAYS, "", "{s}000,{o},{h},{l},{c},5,{s}999,5,5,5,5,0")).bars.equals(DAYS)


@pytest.mark.parametrize("separator", ",;")
def test_a_last_field_without_a_name(read, separator):
    content = lines(DAYS, "Date,Open,High,Low,Close,Volume", "{t:%Y-%m-%d},{o},{h},{l},{c},700,1")
    assert read(content.replace(",", separator)).bars.equals(DAYS)


@pytest.mark.parametrize("name", ["BBB", "Second rate"])
def test_a_block_of_header_rows(read, name):
    block = (
        "Rates,,\nTitle,First rate,Second rate\nSource,Bank,Bank\nUpdated,01-Mar-2022,01-Mar-2022\nId,AAA,BBB"
    )
    content = lines(DAYS, block, "{t:%d-%b-%Y},{o},{c}").replace("\n", ",,,\n")
    assert read(content, column=name).bars["close"].equals(CLOSE)
    with pytest.raises(InputError, match="'AAA', 'BBB'"):
        read(content)


@pytest.mark.parametrize(
    ("start", "write"),
    [
        ("2010-06-01", lambda t: f"{t.year - 1911}/{t:%m/%d}"),
        ("2022-01-03", lambda t: f"{t.year - 1911}年{t:%m}月{t:%d}日"),
        (
            "2019-01-04",
            lambda t: f"{'H31' if t < pd.Timestamp('2019-05') else f'R{t.year - 2018}'}.{t:%m.%d}",
        ),
        ("2019-06-03", lambda t: f"令和{'元' if t.year == 2019 else 2}年{t.month}月{t.day}日"),
        ("2022-01-03", lambda t: f"{t:%d/%m}/{t.year + 543}"),
    ],
    ids=["Taiwan", "Taiwan in words", "Japan", "Japan in words", "Thailand"],
)
def test_the_years_of_an_era(read, start, write):
    bars = DAYS.set_axis(pd.bdate_range(start, periods=300, name="date"))
    assert read(bars.rename(index=write).to_csv()).bars.equals(bars)


@pytest.mark.parametrize(
    ("error", "said"),
    [
        (MemoryError(), "ran out of memory in `fit a.csv`"),
        (OSError(errno.ENOSPC, "No space", "out/v.csv"), "cannot write out/v.csv: the disk is full"),
        (OSError(errno.ENOSPC, "No space"), "the output of `fit a.csv`: the disk is full"),
    ],
)
def test_a_command_short_of_memory_or_disk_says_so_in_a_line(monkeypatch, capsys, error, said):
    def command():
        raise error

    monkeypatch.setattr("sys.argv", ["replicate", "fit", "a.csv"])
    monkeypatch.setattr("warnings.formatwarning", None)  # which running a command replaces
    with pytest.raises(SystemExit, match="1"):
        cli.run(command)
    (line,) = capsys.readouterr().err.splitlines()
    assert said in line


def test_the_manual_lists_every_code_of_a_doubt():
    folder = Path(reading.__file__).parent
    source = "".join(path.read_text("utf-8") for path in folder.glob("*.py"))
    codes = set(re.findall(r'log\.doubt\(\s*"([a-z-]+)"', source))
    manual = (Path(__file__).parents[2] / "docs/files.md").read_text("utf-8")
    assert len(codes) > 5 and [code for code in codes if f"| `{code}` |" not in manual] == []
