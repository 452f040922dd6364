"""What each release offered: each name that its docs and pages import, with its arguments."""

import inspect
import json
import re
from importlib import import_module
from operator import attrgetter
from pathlib import Path

import pytest

import replication
from replication._support import forwarding
from replication._support.fingerprint import PACKAGE
from replication.publishing import sources

RELEASED = {
    f"{path.stem.removeprefix('names-')} {address}": arguments
    for path in sorted(Path(__file__).parent.glob("names-*.json"))
    for address, arguments in json.loads(path.read_text(encoding="utf-8")).items()
}


def resolve(address):
    module, _, path = address.partition(":")
    if not path:
        return import_module(module)
    first, _, rest = path.partition(".")
    found = getattr(__import__(module, fromlist=[first]), first)
    return attrgetter(rest)(found) if rest else found


@pytest.mark.parametrize("address", RELEASED)
def test_a_released_name_imports_and_takes_its_arguments(address):
    found, before = resolve(address.split()[1]), RELEASED[address]
    if not before:
        assert found is not None
        return
    signature = inspect.signature(found)
    own = ["self"] if "self" in signature.parameters else []
    positional = [name for name in before if not name.startswith("*")]
    assert list(signature.parameters)[: len(own + positional)] == own + positional
    signature.bind(*own, **{name.lstrip("*"): None for name in before})


def test_every_forwarded_name_arrives():
    for module, moves in forwarding.table().items():
        for name, new in moves.items():
            target = resolve(new)
            if name != forwarding.WHOLE:
                found = resolve(f"{module}:{name}")
                assert found is target or found == target
                continue
            old = import_module(module)
            names = [each for each, found in vars(target).items() if not inspect.ismodule(found)]
            public = [each for each in names if not each.startswith("_") and each not in moves]
            assert [each for each in public if getattr(old, each) is not getattr(target, each)] == []


def test_an_old_module_does_not_hide_the_public_function_of_its_name():
    from replication.models.kernel_variance import kernel_variance as old

    public = import_module("replication.models").kernel_variance
    returns = replication.load("sp500")["close"].pct_change().dropna().tail(400)
    assert public(returns).dropna().equals(old(returns).dropna())


def test_an_unknown_name_in_a_forwarded_module_is_still_an_error():
    with pytest.raises(ImportError):
        from replication.models.bounded import nonsense  # noqa: F401


def test_the_package_and_the_book_use_no_forwarded_name():
    """A reader should learn today's names."""
    moves = forwarding.table()
    used = [
        (path.name, module, name)
        for path in [*PACKAGE.rglob("*.py"), *sources.BOOK.glob("*.md")]
        for module, names in re.findall(
            r"^\s*from (replication[\w.]*) import (\([^)]*\)|.*)", path.read_text("utf-8"), re.M
        )
        for name in re.findall(r"\w+", re.sub(r" as \w+", "", names))
        if {name, forwarding.WHOLE} & set(moves.get(module, ()))
        or (
            forwarding.WHOLE in moves.get(f"{module}.{name}", ())
            and name not in getattr(import_module(module), "__all__", ())
        )
    ]
    assert used == []
