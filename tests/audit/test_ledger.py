import numpy as np
import pandas as pd
import pytest

from replication.audit.ledger import COLUMNS, Claim, Ledger, write_ledger
from replication.audit.tables import claims_table, lesser_claims, show, side_by_side
from replication.audit.verdicts import judge


@pytest.mark.parametrize(
    ("published", "ours", "kind", "verdict"),
    [
        ("0.120", 0.1204, "estimate", "match"),
        ("0.120", 0.1206, "estimate", "close"),
        ("0.12", 0.1206, "estimate", "match"),
        ("0.120", 0.127, "estimate", "differs"),
        ("0.120", -0.120, "estimate", "differs"),
        ("0.001", 0.0019, "estimate", "close"),
        ("2.07e-4", 2.074e-4, "estimate", "match"),
        ("2.07e-4", 2.08e-4, "estimate", "close"),
        ("−3.39%", -3.394, "loss", "match"),
        ("0.45***", 0.452, "estimate", "match"),
        ("10.0", 10.9, "statistic", "close"),
        ("10.0", np.inf, "statistic", "differs"),
        ("1,316", 1316, "count", "match"),
        ("14", 15, "count", "close"),
        ("14", 16, "count", "differs"),
        ("0.30", 0.34, "p-value", "close"),
        ("0.040", 0.06, "p-value", "differs"),
        ("<0.001", 1e-9, "p-value", "match"),
        ("<0.001", 0.01, "p-value", "close"),
        ("<0.05", 0.06, "p-value", "differs"),
        ("GARCH", "GARCH", "label", "match"),
        ("GARCH", "EWMA", "label", "differs"),
    ],
)
def test_verdicts(published, ours, kind, verdict):
    assert judge(published, ours, kind) == verdict


@pytest.fixture
def published(tmp_path):
    path = tmp_path / "published.csv"
    path.write_text("table,row,column,published,kind\n1,a,X | y,0.10,estimate\n1,<b>,X | y,-2.00,estimate\n")
    return path


def filled(published, data="original"):
    ledger = Ledger("paper", published, data)
    ledger.put_table("1", pd.DataFrame({("X", "y"): [0.1012, 5.0]}, index=["a", "<b>"]))
    ledger.explain("1", "=a cause")
    ledger.claim("wins", "Section 1", "It <wins>.", False, 0.3, "It loses.")
    return ledger.frame()


def test_the_ledger_keeps_printed_digits_and_our_unrounded_value(published):
    frame = filled(published)
    assert list(frame.columns) == COLUMNS
    assert list(frame["published"][:2]) == ["0.10", "-2.00"]
    assert list(frame["replicated"]) == [0.1012, 5.0, 0.3]
    assert list(frame["verdict"]) == ["match", "differs", "fails"]
    assert list(frame["note"]) == ["", "=a cause", "It loses."]


def test_a_cause_found_on_the_books_data_is_not_claimed_for_the_users(published):
    assert list(filled(published, "user")["note"][:2]) == ["", ""]


def test_no_cell_can_be_left_out_or_invented(published):
    ledger = Ledger("paper", published)
    with pytest.raises(ValueError, match="leaves 2 published cells out"):
        ledger.frame()
    with pytest.raises(KeyError, match="no published cell"):
        ledger.put("1", "c", "X | y", 1.0)
    with pytest.raises(ValueError, match="no reason"):
        ledger.put("1", "a", "X | y", np.nan)


def test_text_stays_text_in_tables_and_spreadsheets(published, tmp_path):
    frame = filled(published)
    table = side_by_side(frame, "1", "<i>").html
    assert "✓&nbsp;0.10" in table and "✗&nbsp;5.00" in table and "<small>-2.00</small>" in table
    assert "<b>" not in table and "<i>" not in table and "<wins>" not in claims_table(frame).html
    assert "<u>" not in show(pd.DataFrame({"<u>": ["<u>"]}, index=["<u>"]), "<u>", note="<u>").html
    write_ledger(frame, tmp_path / "ledger.csv")
    assert "-2.00,5.0,differs,original,'=a cause" in (tmp_path / "ledger.csv").read_text()


def test_a_lesser_claim_says_on_what_it_differs():
    ledger = Ledger("paper", [], data="stand-in")
    for key, holds in {"literal": True, "printed": False, "prices": False}.items():
        ledger.claim(key, "Section 1", "It is so.", holds, 1, f"Of {key}.")
    described = [Claim("literal", "Section 1", "It is so.", False, 0, "It is zero.")]
    page = lesser_claims(ledger.frame(), described, in_print=["printed"]).html
    assert "but not as the text describes. Of literal. As described: It is zero." in page
    assert "own printed numbers. Of printed." in page and "on our stand-in prices. Of prices." in page
