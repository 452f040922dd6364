"""The decorators that compile a kernel and its parts with numba."""

import glob
import pickle
import zlib
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import numba
from llvmlite import ir
from numba.core.caching import CompileResultCacheImpl, FunctionCache, InTreeCacheLocator
from numba.core.runtime import rtsys
from numba.core.serialize import dumps
from numba.extending import intrinsic, register_jitable

from replication._support.fingerprint import code_digest
from replication._support.storage import cache_folder

# A part of a kernel. It allocates nothing, so it can do without reference counting.
jitable = register_jitable(error_model="numpy", _nrt=False)


@intrinsic
def rarely(context: Any, condition: Any) -> Any:
    """``condition``, marked as seldom true, so that what follows need not wait until it is known."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        kind = arguments[0].type
        expect = builder.module.declare_intrinsic("llvm.expect", [kind], ir.FunctionType(kind, [kind, kind]))
        return builder.call(expect, [arguments[0], kind(0)])

    return numba.boolean(numba.boolean), generate


class Locator(InTreeCacheLocator):
    """Keeps a kernel outside the install, under the digest of its module and of that module's imports.

    Numba's own key misses an edit to a callee in another file, and lapses when the package is moved.
    """

    _py_file: str

    def get_cache_path(self) -> str:
        return str(cache_folder() / "compiled" / self.get_source_stamp())

    def get_source_stamp(self) -> Any:
        return code_digest(Path(self._py_file))


class CheckedEntry(CompileResultCacheImpl):
    """Stores a kernel with a checksum, since damaged machine code can unpickle and then crash the process."""

    def reduce(self, compiled: Any) -> Any:
        content = dumps(super().reduce(compiled))
        return zlib.crc32(content), content

    def rebuild(self, target_context: Any, payload: Any) -> Any:
        checksum, content = payload
        if zlib.crc32(content) != checksum:
            raise ValueError("the stored kernel is damaged")
        return super().rebuild(target_context, pickle.loads(content))


class KernelCache(FunctionCache):
    """Numba's cache, made harmless: a damaged entry is compiled again, and a full disk is done without."""

    _impl_class = CheckedEntry

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        try:
            # Numba would first import all of its compiler, which stored code does not need.
            rtsys.initialize(target_context)
            return self._load_overload(sig, target_context)
        except Exception:  # a damaged pickle can raise anything
            with suppress(OSError):
                for path in Path(self.cache_path).glob(f"{glob.escape(self._impl.filename_base)}.*nb[ic]"):
                    path.unlink()
            return None

    def save_overload(self, sig: Any, data: Any) -> None:
        with suppress(Exception):  # saving reads the index, which may be damaged and impossible to remove
            super().save_overload(sig, data)


def jit(function: Callable[..., Any] | None = None, **options: Any) -> Any:
    """``numba.njit`` without the GIL, with NumPy's division rules, and a :class:`KernelCache`."""
    if function is None:
        return lambda later: jit(later, **options)
    options |= {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
    kernel: Any = numba.njit(function, **options)
    if hasattr(kernel, "enable_caching"):
        settings: Any = numba.config
        before, settings.CACHE_LOCATOR_CLASSES = settings.CACHE_LOCATOR_CLASSES, f"{__name__}.Locator"
        try:
            with suppress(RuntimeError):  # nowhere to write: compile in every run instead
                kernel._cache = KernelCache(function)
        finally:
            settings.CACHE_LOCATOR_CLASSES = before
    return kernel
