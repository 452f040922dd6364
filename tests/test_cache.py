import errno
import importlib.util

import pandas as pd
import pytest

from replication._support import fingerprint
from replication._support.cache import cached
from replication._support.storage import atomic


@pytest.fixture(autouse=True)
def empty_cache(tmp_path, monkeypatch):
    monkeypatch.setenv("REPLICATION_CACHE", str(tmp_path / "cache"))


def test_results_are_keyed_on_data_and_settings_and_survive_damage(tmp_path):
    calls = []

    @cached
    def total(values, times=1):
        calls.append(times)
        return values.sum() * times

    values = pd.Series([1.0, 2.0])
    assert [total(values), total(values.copy(), times=1), total(values, 2), total(values + 1)] == [3, 3, 6, 5]
    assert len(calls) == 3
    for entry in tmp_path.rglob("*.pickle"):
        entry.write_bytes(entry.read_bytes()[:5])
    assert total(values) == 3 and len(calls) == 4


def test_a_cache_that_cannot_be_written_is_done_without(tmp_path):
    (tmp_path / "cache").write_text("a file where the folder should be")
    assert cached(lambda x: x + 1)(1) == 2


def test_the_code_digest_follows_imports(tmp_path, monkeypatch):
    monkeypatch.setattr(fingerprint, "PACKAGE", tmp_path)
    (tmp_path / "a.py").write_text("from replication.b import (\n    f,\n)\n")
    (tmp_path / "b.py").write_text("from replication import c\n")

    def digest(c, d):
        (tmp_path / "c.py").write_text(c)
        (tmp_path / "d.py").write_text(d)
        fingerprint._read.cache_clear()
        return fingerprint.code_digest.__wrapped__(tmp_path / "a.py")

    assert digest("x = 1", "") == digest("x = 1", "unrelated = 1") != digest("x = 2", "")


def test_a_lazy_or_a_forwarded_name_is_followed_to_its_own_module():
    def behind(module, name):
        return {path.name for path in fingerprint._files_behind(module, name)}

    assert behind("replication.models", "ewma_variance") == {"smoothers.py"}
    assert behind("replication.evaluation", "losses") == {"losses.py"}
    assert behind("replication", "load") == {"source.py"}
    assert behind("replication.models.shaped_garch", "rank_by_bic") == {"model.py"}


@pytest.fixture
def cache_hits(tmp_path, monkeypatch):
    """Imports and calls a kernel, as a new process would, and counts what came from the cache."""
    (install := tmp_path / "install").mkdir()
    (install / "k.py").write_text(
        "from replication._support.compiled import jit\n@jit\ndef f(x):\n    return x + 1\n"
    )

    def run():
        spec = importlib.util.spec_from_file_location("k", install / "k.py")
        module = importlib.util.module_from_spec(spec)
        monkeypatch.setitem(importlib.sys.modules, "k", module)
        spec.loader.exec_module(module)
        assert module.f(1) == 2 and not list(install.rglob("*.nb?"))
        return sum(module.f.stats.cache_hits.values())

    return run


@pytest.mark.parametrize("damaged", ["*.nbi", "*.nbc"])
def test_compiled_code_is_used_again_and_heals_when_truncated(cache_hits, tmp_path, damaged):
    assert [cache_hits(), cache_hits()] == [0, 1]
    (stored,) = tmp_path.rglob(damaged)
    stored.write_bytes(stored.read_bytes()[:40])
    assert [cache_hits(), cache_hits()] == [0, 1]


def test_compiled_code_that_is_damaged_within_is_never_loaded(cache_hits, tmp_path):
    cache_hits()
    (stored,) = tmp_path.rglob("*.nbc")
    content = stored.read_bytes()
    stored.write_bytes(content.replace(b"NumbaEnv", b"NumbaEnw", 1))  # it still unpickles
    assert stored.read_bytes() != content and [cache_hits(), cache_hits()] == [0, 1]


def test_a_full_disk_stops_neither_a_kernel_nor_a_stored_result(cache_hits):
    resource = pytest.importorskip("resource")
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (0, limits[1]))  # files can be made, but not written
    try:
        found = cache_hits(), cache_hits(), cached(lambda x: x + 1)(1)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert found == (0, 0, 2)


def test_a_failed_write_leaves_the_old_file(tmp_path):
    (path := tmp_path / "out.csv").write_text("old")
    with pytest.raises(KeyboardInterrupt), atomic(path) as scratch:
        scratch.write_text("half")
        raise KeyboardInterrupt
    assert path.read_text() == "old" and list(tmp_path.iterdir()) == [path]


def test_a_full_disk_names_the_file(tmp_path):
    with pytest.raises(OSError, match="out.csv"), atomic(tmp_path / "out.csv"):
        raise OSError(errno.ENOSPC, "No space left on device")
