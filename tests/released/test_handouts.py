"""A handout saved from a release is that release's page, which must run on today's package."""

import subprocess

import jupytext
import pytest
from requirements import unavailable

from replication.publishing import execution, sources
from replication.publishing.page import MODE

FIRST = (
    "fiszeder-audit fiszeder-models fiszeder-risk fiszeder-variance garch judging klemela marmdal "
    "pan-audit pan-risk pan returns sarrafshirazi-audit sarrafshirazi "
)
# An exercise page runs with its solutions, which today's self-checks must accept.
ADDED = (
    "marmdal-audit race fiszeder-exercises garch-exercises judging-exercises klemela-exercises "
    "marmdal-exercises pan-exercises race-exercises returns-exercises sarrafshirazi-exercises"
)
RELEASES = {"413b22e": FIRST, "f86975e": FIRST + ADDED}
HANDOUTS = [(release, page) for release, pages in RELEASES.items() for page in pages.split()]


@pytest.mark.slow
@pytest.mark.parametrize(("release", "page"), HANDOUTS)
def test_a_released_handout_runs_to_its_end(release, page):
    shown = subprocess.run(
        ["git", "show", f"{release}:book/{page}.md"], cwd=sources.ROOT, capture_output=True, encoding="utf-8"
    )
    if shown.returncode:
        unavailable("needs the repository's history")
    ran = execution.execute(jupytext.reads(shown.stdout, fmt="md:myst"), page, {MODE: "simulated"})
    assert all(cell.execution_count for cell in ran.cells if cell.cell_type == "code")
