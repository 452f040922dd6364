import re
import shutil
import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import nbformat
import pandas as pd
import pytest
from bs4 import BeautifulSoup
from playwright.sync_api import expect, sync_playwright
from pypdf import PdfReader
from requirements import unavailable

from replication.audit import findings
from replication.audit.ledger import COLUMNS
from replication.audit.tables import label
from replication.publishing import pdf, sources
from replication.studies import NAMES

PAGES = sorted(path.stem for path in sources.BOOK.glob("*.md"))
VIEWS = {"desktop": (1400, "light"), "phone": (390, "dark")}
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]
# What is wider than its box without being able to scroll, or sticks out of the page.
CUT_OFF = """[...document.querySelectorAll('article table, article div.math, article img, article pre')]
    .filter(e => {
        let box = e;
        while (box.tagName != 'ARTICLE' && !/auto|scroll/.test(getComputedStyle(box).overflowX))
            box = box.parentElement;
        return (box.tagName == 'ARTICLE' ? e : box).getBoundingClientRect().right > innerWidth + 1;
    }).map(e => e.outerHTML.slice(0, 80))"""
# Equations that a reader must scroll to finish, and verdicts that run into their text.
SPILT = """[...document.querySelectorAll('div.math mjx-math, ul.claims li > .v')].filter(e => {
        const text = document.createRange();
        text.selectNodeContents(e);
        if (e.matches('.v'))
            return text.getBoundingClientRect().right > e.nextSibling.getBoundingClientRect().left;
        return e.getBoundingClientRect().right > e.parentElement.getBoundingClientRect().right + 1;
    }).map(e => e.closest('div.math')?.id ?? e.textContent)"""
SETTLED = "async () => { for (let i = 0; i < 3; i++) await new Promise(requestAnimationFrame) }"
COLOUR = "element => getComputedStyle(element).color"
PROSE = """() => {
    const copy = document.querySelector('article').cloneNode(true);
    copy.querySelectorAll('pre, code, script, mjx-container').forEach(e => e.remove());
    return copy.textContent;
}"""

expect.set_options(timeout=60_000)
pytestmark = pytest.mark.xdist_group("browser")  # one rendering of the site serves them all


class Handler(SimpleHTTPRequestHandler):
    def log_message(self, *_):
        pass


@pytest.fixture(scope="module")
def address(site):
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(Handler, directory=site)) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}"
        server.shutdown()


@pytest.fixture(scope="module")
def browser():
    path = next(filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), None)
    if not path:
        unavailable("needs Chromium on the PATH")
    with sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=path, args=QUIET)


@pytest.fixture
def visit(browser, address, site):
    """Opens a page. Asking for anything outside the book, a missing file or a script error fails the test."""
    faults, tabs = [], []

    def refuse(route):
        faults.append(route.request.url)
        route.abort()

    def open_page(page, view="desktop", from_folder=False):
        root = site.as_uri() if from_folder else address
        width, theme = VIEWS[view]
        tab = browser.new_page(viewport={"width": width, "height": 900}, color_scheme=theme)
        tabs.append(tab)
        tab.set_default_timeout(120_000)
        tab.route(re.compile(f"^(?!{re.escape(root)}/|blob:)"), refuse)
        tab.on("pageerror", lambda error: faults.append(str(error)))
        tab.on("response", lambda reply: reply.status >= 400 and faults.append(reply.url))
        tab.goto(f"{root}/{page}")
        tab.evaluate("async () => { await window.MathJax?.startup?.promise }")
        return tab

    yield open_page
    for tab in tabs:
        tab.close()
    assert faults == []


@pytest.fixture(scope="module")
def soups(site):
    paths = [*site.glob("*.html"), *site.glob("code/*.html"), *site.glob("_modules/**/*.html")]
    return {
        path.relative_to(site).as_posix(): BeautifulSoup(path.read_text("utf-8"), "html.parser")
        for path in paths
    }


@pytest.mark.parametrize("page", PAGES)
def test_a_page_is_typeset_and_fits(visit, page):
    tab = visit(f"{page}.html")
    assert tab.locator("mjx-merror").count() == 0
    assert tab.locator("article .math:not(:has(mjx-container))").count() == 0
    assert not re.findall(r".{0,20}(?:\$\$|\\[a-z]{3,}|\{glue|\{cite|```).{0,20}", tab.evaluate(PROSE))
    tab.evaluate("document.querySelectorAll('details').forEach(fold => fold.open = true)")
    for view, (width, theme) in VIEWS.items():  # typesetting is the cost, so one visit serves both
        tab.set_viewport_size({"width": width, "height": 900})
        tab.emulate_media(color_scheme=theme)
        expect(tab.locator("html")).to_have_attribute("data-theme", theme)
        tab.evaluate(SETTLED)
        assert tab.evaluate(CUT_OFF) == [], view
        assert tab.evaluate(SPILT) == [], view
        assert tab.evaluate("document.documentElement.scrollWidth <= innerWidth"), view


def test_search_finds_a_derivation(visit):
    tab = visit("search.html?q=bipower")
    expect(tab.locator("#search-results a[href^='returns.html']").first).to_be_visible()


@pytest.mark.parametrize("term", ["QLIKE", "VaR", "value at risk"])
def test_search_from_a_folder_puts_the_definition_first_and_shows_plain_snippets(visit, term):
    found = visit(f"search.html?q={term}", from_folder=True).locator("#search-results li")
    expect(found.first.locator("a[href^='glossary.html#term-']")).to_contain_text(term, ignore_case=True)
    snippets = found.locator("p").all_text_contents()
    assert len(snippets) > 10 and all(snippets)
    assert not re.findall(r"\\[a-z(]|page\.glue|plots\.|Show the code", " ".join(snippets))


@pytest.mark.parametrize("from_folder", [False, True])
def test_the_notebook_button_saves_a_notebook_that_says_what_to_install(visit, site, from_folder):
    tab = visit("verdicts.html", from_folder=from_folder)
    tab.locator(".dropdown-download-buttons").hover()
    with tab.expect_download() as download:
        tab.locator("a[href='_sources/verdicts.ipynb']").click()
    assert download.value.suggested_filename == "verdicts.ipynb"
    assert download.value.path().read_bytes() == (site / "_sources/verdicts.ipynb").read_bytes()
    assert "git+https://github.com/owner/book" in nbformat.read(download.value.path(), 4).cells[0].source


def test_a_link_opens_its_folded_table_whose_labels_stay_as_it_scrolls(visit, soups):
    # The printed table with the most cells among those that are folded.
    _, page, anchor = max(
        (len(fold.select("td")), name, anchor["id"])
        for name, soup in soups.items()
        for anchor in soup.select("[id*='-table-']")
        if (fold := anchor.find_next(class_="book-table")) and fold.name == "details"
        if fold.strong.text.startswith(f"Table {anchor['id'].rpartition('-')[2]}.")
    )
    tab = visit(f"{page}#{anchor}", "phone")
    fold = tab.locator("details.book-table[open]")
    expect(fold).to_contain_text(f"Table {anchor.rpartition('-')[2]}.")
    box = fold.locator(".scroll.pinned")
    box.evaluate("box => box.scrollLeft = box.scrollWidth")
    name, frame = box.locator("tbody tr").first.locator("th").last.bounding_box(), box.bounding_box()
    assert box.evaluate("box => box.scrollLeft") > 100
    assert frame["x"] + 40 < name["x"] + name["width"] < frame["x"] + 0.65 * frame["width"]


def test_a_figure_enlarges_on_a_phone_and_its_caption_is_as_dark_as_the_text(visit):
    tab = visit("race-horizons.html", "phone")
    colours = [tab.locator(part).first.evaluate(COLOUR) for part in ("figcaption p", "article section > p")]
    assert colours[0] == colours[1]
    tab.locator("figure img").first.click()
    assert tab.locator("dialog img").bounding_box()["width"] > 2 * VIEWS["phone"][0]
    tab.get_by_role("button", name="Close").last.click()
    expect(tab.locator("dialog.enlarged")).to_have_count(0)


@pytest.mark.parametrize("view", VIEWS)
def test_labels_and_listings_follow_the_theme(visit, site, view):
    def is_light(colour):
        return sum(map(int, re.findall(r"\d+", colour)[:3])) > 384

    dark = VIEWS[view][1] == "dark"
    listing = visit(max(site.glob("code/*.html")).relative_to(site).as_posix(), view).locator(".highlight")
    assert is_light(listing.evaluate("box => getComputedStyle(box).backgroundColor")) != dark
    tab = visit("install.html", view)
    labels = "".join(map(label, findings.ANSWERS))
    boxes = "".join(f'<div class="admonition {kind}"></div>' for kind in ("goals", "verdict"))
    tab.locator("article").evaluate("(page, html) => page.innerHTML = html", labels + boxes)
    colours = {answer: tab.locator(f".answer.{answer}").evaluate(COLOUR) for answer in findings.ANSWERS}
    assert len({colours[answer] for answer in ("supported", "split", "reversed", "inconclusive")}) == 4
    assert {is_light(colour) for colour in colours.values()} == {dark}
    edges = tab.locator(".admonition").evaluate_all(
        "all => all.map(e => getComputedStyle(e).borderLeftColor)"
    )
    assert edges[0] != edges[1]


def test_the_contents_open_on_a_phone_and_lead_to_a_chapter(visit):
    tab = visit("index.html", "phone")
    link = tab.locator(".bd-sidebar-primary a[href='pan.html']")
    expect(link).not_to_be_in_viewport()
    tab.locator(".primary-toggle:visible").first.click()
    link.click()
    expect(tab.locator("article h1")).to_contain_text("Pan")


def test_links_lead_somewhere_and_figures_are_described(site, soups):
    anchors = {name: {"", *(tag["id"] for tag in soup.select("[id]"))} for name, soup in soups.items()}
    for page in PAGES:
        article = soups[f"{page}.html"].select_one("article")
        for link in article.select("a[href]:not([href^=http])"):
            target, _, anchor = link["href"].partition("#")
            target = target or f"{page}.html"
            assert (site / target).is_file() and anchor in anchors.get(target, {""}), (page, link["href"])
        for image in article.select("img"):
            assert " " in image.get("alt", "") and image.find_parent("figure").figcaption, (
                page,
                image["src"],
            )


def test_the_ledger_and_the_findings_are_downloads(site):
    ledger = pd.read_csv(next(site.glob("_downloads/*/ledger.csv")))
    assert list(ledger) == COLUMNS and tuple(ledger["study"].unique()) == NAMES
    answers = pd.read_csv(next(site.glob("_downloads/*/findings.csv")))
    assert list(answers) == findings.COLUMNS and tuple(answers["study"].unique()) == NAMES


def test_the_ledger_can_be_filtered_and_searched(visit, site):
    ledger = pd.read_csv(next(site.glob("_downloads/*/ledger.csv")), dtype=str)
    tab = visit("discrepancies.html", "phone")
    status, pan = tab.locator(".explorer [role=status]"), ledger[ledger["study"] == "pan"]

    def shows(rows):
        assert len(rows) > 0
        expect(status).to_have_text(f"{len(rows):,} of {len(ledger):,} rows")

    shows(ledger[ledger["verdict"].isin(["differs", "fails"])])
    tab.select_option("select[name=kind]", "counted numbers")
    shows(counted := ledger[(ledger["verdict"] == "differs") & (ledger["informative"] != "no")])
    expect(tab.locator("article")).to_contain_text(f"we count {len(counted):,},")
    tab.select_option("select[name=paper]", "Pan (2026)")
    tab.select_option("select[name=cause]", "search")
    shows(counted[(counted["study"] == "pan") & (counted["cause"] == "search")])
    for name, value in {"verdict": "", "cause": "", "kind": "", "table": "1"}.items():
        tab.select_option(f"select[name={name}]", value)
    shows(pan[pan["table"] == "1"])
    tab.fill(".explorer input", "pan KURTOSIS excess table 1")
    shows(kurtosis := pan[(pan["table"] == "1") & (pan["row"] == "Excess kurtosis")])
    tab.locator(".explorer li a").click()
    expect(tab).to_have_url(re.compile("#pan-table-1$"))
    tab.go_back()
    shows(kurtosis)
    expect(tab.locator("select[name=table]")).to_have_value("1")


def test_a_cited_view_opens_and_says_what_its_filters_hide(visit, site):
    ledger = pd.read_csv(next(site.glob("_downloads/*/ledger.csv")), dtype=str)
    tab = visit("discrepancies.html?paper=Pan+(2026)&search=Klemela", from_folder=True)
    status, studies = tab.locator(".explorer [role=status]"), ledger["study"]
    expect(status).to_contain_text(
        f"0 of {len(ledger):,} rows. The filters hide {sum(studies == 'klemela')} "
    )
    tab.get_by_role("button", name="Clear the filters").click()
    expect(status).to_have_text(f"{sum(studies == 'klemela')} of {len(ledger):,} rows")
    tab.fill(".explorer input", "Pan, Table 2")
    expect(status).to_have_text(
        f"{sum((studies == 'pan') & (ledger['table'] == '2'))} of {len(ledger):,} rows"
    )
    expect(tab).to_have_url(re.compile(r"search=Pan%2C\+Table\+2"))
    negative = next(number for number in ledger["published"] if re.fullmatch(r"-\d\.\d{4}", number))
    tab.fill(".explorer input", negative.replace("-", "−"))
    expect(tab.locator(".explorer ul")).to_contain_text(f"published {negative}")


def test_each_published_table_links_to_its_code(soups):
    for page in PAGES:
        for key in soups[f"{page}.html"].select("article p.key"):
            assert "Ours above" not in key.text or key.select("a.code"), page


@pytest.mark.parametrize("page", sources.pages())
def test_a_page_offers_its_notebook_and_a_launch_button(site, page):
    html = (site / f"{page}.html").read_text("utf-8")
    assert f'href="_sources/{page}.ipynb"' in html
    assert f"mybinder.org/v2/gh/owner/book/main?urlpath=lab/tree/notebooks/{page}.ipynb" in html
    nbformat.validate(notebook := nbformat.read(site / "_sources" / f"{page}.ipynb", 4))
    prose = "\n".join(cell.source for cell in notebook.cells if cell.cell_type == "markdown")
    assert not re.findall(r"```\{|:::|\{[a-z:]+\}`", prose)
    code = [
        [cell.source for cell in each.cells if cell.cell_type == "code"]
        for each in (notebook, sources.unexecuted(page))
    ]
    assert code[0] == code[1]


def test_the_pdf_has_every_page_with_its_folded_tables_open(browser, site, tmp_path):
    pdf.print_book(site, tmp_path / "book.pdf")
    reader = PdfReader(tmp_path / "book.pdf")
    starts = {
        entry.title: reader.get_destination_page_number(entry)
        for entry in reader.outline
        if not isinstance(entry, list)
    }
    assert sum(not isinstance(entry, list) for entry in reader.outline) == len(PAGES)
    first = starts["Discrepancies"]
    assert "Discrepancies" in reader.pages[first].extract_text().splitlines()[:2]
    lists = reader.pages[first : min(start for start in starts.values() if start > first)]
    text = " ".join(" ".join(page.extract_text() for page in lists).split())
    assert "see it side by side" in text and "published ours cause" in text
