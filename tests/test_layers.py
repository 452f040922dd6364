"""Imports run one way, and a page imports only what is promised for good."""

import ast
import graphlib
import re
from importlib import import_module

import pytest

from replication._support.fingerprint import PACKAGE
from replication.studies import NAMES

# Each may import from those before it. Between packages of one row, imports still must not form a circle.
LAYERS = [
    {"_support", "errors"},
    {"data"},
    {"measures"},
    {"audit", "evaluation", "models"},
    {"forecasting"},
    {"studies"},
    {"publishing"},
    {"audit_runner", "classroom"},
    {"commands"},
    {"cli"},
    {"__init__", "__main__", "_legacy"},
]
HEIGHT = {name: level for level, names in enumerate(LAYERS) for name in names}
PUBLIC = {"replication", *(f"replication.{name}" for name in ("models", "measures", "evaluation", "audit"))}
FOR_PAGES = r"replication\.(models\.reference|audit\.tables|publishing\.(page|plots|finding_plots))(\.|$)"
SUMMARIES = ("index", "discrepancies", "verdicts")
BOOK = PACKAGE.parent / "book"


def name_of(path):
    return ".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts).removesuffix(".__init__")


MODULES = {name_of(path): path for path in PACKAGE.rglob("*.py") if "_sources" not in path.parts}


def imports(source):
    """Each import from the package, wherever it stands, as the module and the name taken from it."""
    found = []
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            found += [(alias.name, "") for alias in node.names]
        elif isinstance(node, ast.ImportFrom) and not node.level:
            found += [(node.module, alias.name) for alias in node.names]
    return [(module, name) for module, name in found if module.split(".")[0] == "replication"]


@pytest.fixture(scope="module")
def graph():
    """The modules that each module imports."""
    return {
        importer: {
            f"{module}.{name}" if f"{module}.{name}" in MODULES else module
            for module, name in imports(path.read_text("utf-8"))
            if name != "__version__"
        }
        for importer, path in MODULES.items()
    }


def top(module):
    return f"{module}.__init__".split(".")[1]


def test_every_package_and_root_module_has_its_layer():
    assert {top(module) for module in MODULES} == set(HEIGHT)


def test_imports_run_one_way(graph):
    assert [(a, b) for a in graph for b in graph[a] if HEIGHT[top(b)] > HEIGHT[top(a)]] == []


def test_no_imports_form_a_circle(graph):
    packages = {name: {top(b) for a in graph if top(a) == name for b in graph[a]} - {name} for name in HEIGHT}
    graphlib.TopologicalSorter(packages).prepare()
    graphlib.TopologicalSorter(graph).prepare()


def test_the_estimator_library_stands_alone_and_keeps_its_engine_private(graph):
    library = {"measures", "models", "evaluation"}
    reached = {b for a in graph if top(a) in library for b in graph[a]}
    assert {b for b in reached if top(b) not in library | LAYERS[0]} == {"replication.data.bars"}
    assert [a for a in graph if top(a) != "models" and any("._engine" in b for b in graph[a])] == []
    plain = {b for a in graph if a.startswith("replication.models.reference") for b in graph[a]}
    assert plain == {"replication.models.reference.laws"}


@pytest.mark.parametrize("package", [*(f"studies.{name}" for name in NAMES), "audit_runner.template"])
def test_a_study_has_the_templates_files_with_the_same_function_in_each(package):
    homes = {"load": "sample", "compute": "results", "fill": "tables", "explain": "causes"}
    homes |= {"decide": "claims", "Design": "design", "headline": "findings", "summarise": "findings"}
    for name, file in homes.items():
        home = f"replication.{package}.{file}"
        assert getattr(import_module(home), name).__module__ == home
    files = {module.split(".")[3] for module in MODULES if module.startswith(f"replication.{package}.")}
    assert files - {"extras"} == set(homes.values())


def forbidden(page, text):
    """The imports of a page's code that go deeper than the public names, the helpers and its own study."""
    lines = re.findall(r"^ *((?:from|import) replication\b(?:[^\n(]*\([^)]*\)|.*))", text, re.M)
    study = "smith" if page == "sixth-paper" else page.split("-")[0]
    own = rf"replication\.studies\.{study}(\.|$)"
    allowed = [FOR_PAGES, own, *([r"replication\.publishing\b"] if page in SUMMARIES else [])]
    return [
        path
        for module, name in imports("\n".join(lines))
        if (path := f"{module}.{name}".rstrip(".")) not in PUBLIC
        and not (module in PUBLIC and name in import_module(module).__all__)
        and not any(re.match(pattern, path) for pattern in allowed)
    ]


@pytest.mark.parametrize("page", sorted(path.stem for path in BOOK.glob("*.md") if path.stem != "api"))
def test_a_page_imports_only_public_names_page_helpers_and_its_own_study(page):
    assert forbidden(page, (BOOK / f"{page}.md").read_text("utf-8")) == []


def test_a_deep_import_on_a_page_is_caught():
    fine = "from replication import load, models\nfrom replication.studies.pan import (\n    STUDY,\n)\n"
    deep = "from replication.evaluation import losses\n  from replication.studies import klemela\n"
    assert forbidden("pan-risk", fine + deep) == [
        "replication.evaluation.losses",
        "replication.studies.klemela",
    ]
