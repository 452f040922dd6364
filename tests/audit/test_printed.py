"""Printed numbers, as people type them."""

import openpyxl
import pytest

from replication import InputError
from replication.audit.printed import printed_table, read_published

HEADING = "table,row,column,published,kind\n"


def read(tmp_path, text, name="published.csv", encoding="utf-8"):
    (tmp_path / name).write_text(text, encoding=encoding)
    return {"/".join(key): cell.text for key, cell in read_published([tmp_path / name]).items()}


def values(tmp_path, *texts, kind="estimate"):
    rows = "".join(f'1,r{n},c,"{text}",{kind}\n' for n, text in enumerate(texts))
    return list(read(tmp_path, HEADING + rows).values())


@pytest.mark.parametrize(
    "typed, meant",
    [
        (["0,872", "1,312", "1.234,5"], ["0.872", "1.312", "1,234.5"]),
        (["0.0189", "1.312", "0,872"], ["0.0189", "1.312", "0.872"]),
        (["0.5", "1,312", "1,234,567"], ["0.5", "1,312", "1,234,567"]),
        (["–9.47", "— 0.5", "−1.0", "<=0.001"], ["-9.47", "-0.5", "−1.0", "≤0.001"]),
        (["2.1×10−2", "2.1 x 10^-2", "2.1·10⁻²", "2,1E-02"], ["2.1e-2", "2.1e-2", "2.1e-2", "2.1E-02"]),
        (["16 046", "0.12***", "[0.03]", "4.5%†"], ["16046", "0.12***", "(0.03)", "4.5%"]),
    ],
)
def test_a_value_keeps_its_digits(tmp_path, typed, meant):
    assert values(tmp_path, *typed) == meant


@pytest.mark.parametrize(
    "typed, cause",
    [
        (["0.5", "0,5", "1,312"], "1/r2/c: '1,312' is ambiguous"),
        (["0,5", "1.312"], "1/r1/c: '1.312' is ambiguous"),
        (["1,23,4"], "1/r0/c: cannot read"),
        (["n.a."], "1/r0/c: cannot read"),
    ],
)
def test_an_ambiguous_or_unreadable_value_names_its_cell(tmp_path, typed, cause):
    with pytest.raises(InputError, match=cause):
        values(tmp_path, *typed)


def test_a_lone_comma_is_thousands_in_a_count_and_is_named_otherwise(tmp_path):
    assert values(tmp_path, "16,046", kind="count") == ["16,046"]
    with pytest.warns(UserWarning, match="1/r0/c: '1,312' is read as 1312"):
        values(tmp_path, "1,312")


@pytest.mark.parametrize("separator", ",;\t|")
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_any_separator_capitals_and_a_title(tmp_path, separator, encoding):
    text = "Smith (2030)\n\nTable,Row,Column,Published,Kind\n2,β,GJR,0.870,Estimate\n,,,,\n"
    assert read(tmp_path, text.replace(",", separator), encoding=encoding) == {"2/β/GJR": "0.870"}


def test_an_unquoted_comma_is_not_lost(tmp_path):
    with pytest.raises(InputError, match="row 2 has more cells"):
        read(tmp_path, HEADING + "2,beta,GJR,0,872,estimate\n")


def test_a_table_as_printed(tmp_path):
    text = (
        "Table 3: Estimates\n;Stocks;;Coins\n;HAR;HARQ;HAR\nPanel A\n"
        "β1;0,23***;0,60 (0,08);–\n;(0,11);;\nN;4 096;4 096;900\nNotes: robust errors in brackets.\n"
    )
    assert read(tmp_path, text, "published-3.csv") == {
        "3/Panel A | β1/Stocks | HAR": "0.23***",
        "3/Panel A | β1/Stocks | HARQ": "0.60",
        "3/Panel A | β1 | s.e./Stocks | HARQ": "(0.08)",
        "3/Panel A | β1 | s.e./Stocks | HAR": "(0.11)",
        "3/Panel A | N/Stocks | HAR": "4096",
        "3/Panel A | N/Stocks | HARQ": "4096",
        "3/Panel A | N/Coins | HAR": "900",
    }
    cells = read_published([tmp_path / "published-3.csv"])
    assert cells["3", "Panel A | N", "Coins | HAR"].kind == "count"
    assert printed_table("3", tmp_path / "published-3.csv").iloc[0, 1] == 0.6


@pytest.mark.parametrize(
    "text, cause",
    [
        (",A,A\nx,1,2\n", "same heading"),
        (",A\nx,1\n,2\n", "row 3 has no name"),
        (",A\nx,0,5\n", "row 2 has a cell under no heading"),
        (",A\nx,1\ny,yes\n", "1/y/A: cannot read"),
    ],
)
def test_a_table_that_cannot_be_read_says_where(tmp_path, text, cause):
    with pytest.raises(InputError, match=cause):
        read(tmp_path, text, "table1.csv")


def test_a_workbook_gives_the_digits_that_it_shows(tmp_path):
    sheet = (book := openpyxl.Workbook()).active
    sheet.append(["", "MSE", "kind"])
    sheet.append(["HAR", 0.3, "statistic"])
    sheet["B2"].number_format = "0.000"
    book.save(tmp_path / "published-A1.xlsx")
    assert read_published([tmp_path / "published-A1.xlsx"]) == {
        ("A1", "HAR", "MSE"): ("0.300", "statistic", None)
    }


def test_a_table_follows_an_edit_to_its_file(tmp_path):
    path = tmp_path / "published.csv"
    for value in (0.1, 0.2):
        path.write_text(f"{HEADING}1,alpha,GARCH,{value},estimate\n")
        assert printed_table("1", path).loc["alpha", "GARCH"] == value
