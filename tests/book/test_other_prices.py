"""What a build does when a reader's prices are not quite the book's."""

import jupytext
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from replication.data import store
from replication.errors import InputError
from replication.publishing import book, execution, runs, sources

SET_UP = "from replication.publishing.page import Page\npage = Page()\n"
PAGES = {
    "pan": "page.source.load('sp500'); page.expect(False, 'the kernel wins'); page.expect(True, 'x')",
    "pan-risk": "page.source.load('sp500'); assert page.verified, 'a cell that assumes too much'",
    "pan-audit": "page.expect(True, 'it reads nothing')",
    "index": "page.expect(False, 'most findings hold')",
}


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    """A book of four small pages, on an S&P 500 that differs in one month."""
    root = tmp_path_factory.mktemp("book")
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(sources, "BOOK", root)
        patch.setattr(sources, "NOTEBOOKS", root)
        patch.setenv("REPLICATION_CACHE", str(root / "cache"))
        patch.setattr(runs, "_inspect", lambda entry: ("differs" if entry.name == "sp500" else "missing", ""))
        patch.setattr(store, "differing_months", lambda entry, frame: ["1987-10"])
        for page, code in PAGES.items():
            metadata = {
                "jupytext": {"formats": "md:myst"},
                "kernelspec": {"name": "python3", "display_name": "Python"},
            }
            notebook = new_notebook(
                cells=[new_markdown_cell("# Title"), new_code_cell(SET_UP + code)], metadata=metadata
            )
            jupytext.write(notebook, root / f"{page}.md", fmt="md:myst")
            kept = sources.unexecuted(page)
            kept.metadata[runs.SERIES] = ["sp500"] * ("sp500" in code)
            execution.write(kept, sources.committed(page))
        done = runs.run_pages(PAGES, without_data="stored")
        yield done, {page: book.provenance(run) for page, run in done.items()}


pytestmark = pytest.mark.xdist_group("other prices")


def test_a_page_names_the_month_and_the_sentence(built):
    done, notes = built
    assert done["pan"].mode == "other" and done["pan"].notebook.metadata[runs.SERIES] == ["sp500"]
    assert "1987-10" in notes["pan"] and notes["pan"].endswith("\n- the kernel wins")


def test_a_page_that_stops_on_other_prices_does_not_stop_the_build(built):
    done, notes = built
    assert done["pan-risk"].mode == "stored" and "a cell that assumes too much" in notes["pan-risk"]


def test_a_page_that_does_not_read_the_series_is_unaffected(built):
    assert built[0]["pan-audit"].mode == "verified"


def test_a_summary_is_no_more_verified_than_its_ledgers(built):
    done, notes = built
    assert done["index"].mode == "other" and "most findings hold" in notes["index"]


@pytest.mark.parametrize(
    "given",
    [
        "git@github.com:owner/book.git",
        "https://token@github.com/owner/book",
        "https://github.com/owner/book/",
    ],
)
def test_the_repositorys_address_is_recognised_and_holds_no_secret(given):
    assert sources.repository(given) == "https://github.com/owner/book"


def test_an_address_that_binder_cannot_open_is_refused():
    with pytest.raises(InputError, match="github.com/OWNER/NAME"):
        sources.repository("/home/book")
