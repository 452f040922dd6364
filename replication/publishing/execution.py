"""Running one notebook through papermill."""

import os
import re
import sys
import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import IO, Any

import nbformat
from nbformat import NotebookNode

from replication._support.storage import atomic
from replication.errors import BuildError


def read(path: Path) -> NotebookNode:
    """The notebook in a file."""
    return nbformat.reader.reads(path.read_text(encoding="utf-8"))


def write(notebook: NotebookNode, path: Path) -> None:
    """Write a notebook, whole or not at all. Cell ids are positions, so equal runs give equal files."""
    for position, cell in enumerate(notebook.cells):
        cell["id"] = f"cell-{position}"
    with atomic(path) as scratch:
        scratch.write_text(nbformat.v4.writes(nbformat.from_dict(notebook)) + "\n", "utf-8", newline="\n")


def outputs(notebook: NotebookNode) -> list[NotebookNode]:
    """Every output of every cell."""
    return [output for cell in notebook.cells for output in cell.get("outputs", [])]


def _kernel(folder: str, environment: Mapping[str, str], log: IO[bytes]) -> type:
    """A manager of this interpreter's kernel, whatever other kernels the user has installed."""
    from jupyter_client.kernelspec import KernelSpec
    from jupyter_client.manager import AsyncKernelManager

    # Matrices here are small and pages run side by side, so more BLAS threads only get in the way.
    threads = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
    variables = {**os.environ, **threads, "IPYTHONDIR": folder, **environment}

    class Manager(AsyncKernelManager):
        kernel_spec = KernelSpec(argv=[sys.executable, "-m", "ipykernel_launcher", "-f", "{connection_file}"])

        async def start_kernel(self, **options: Any) -> None:  # type: ignore[override]
            await super().start_kernel(**options, cwd=folder, env=variables, stdout=log, stderr=log)

    return Manager


def execute(notebook: NotebookNode, name: str, environment: Mapping[str, str]) -> NotebookNode:
    """``notebook`` with the outputs of a fresh run by this interpreter, and none of papermill's metadata."""
    import papermill

    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder, tempfile.TemporaryFile() as log:
        try:
            ran = papermill.execute_notebook(
                notebook,
                None,
                kernel_name="python3",
                language="python",
                progress_bar=False,
                start_timeout=300,
                kernel_manager_class=_kernel(folder, environment, log),
                shutdown_kernel="immediate",
            )
        except papermill.PapermillExecutionError as error:
            detail = re.sub(r"\x1b\[[\d;]*m", "", str(error))[-6000:]
            raise BuildError(f"the page {name} failed:\n{detail}") from None
        except RuntimeError as error:  # the kernel died, or never started
            log.seek(0)
            detail = log.read().decode(errors="replace")[-6000:]
            raise BuildError(f"the page {name} failed:\n{detail}\n{error}") from None
    result = nbformat.from_dict(notebook)
    for cell, twin in zip(result.cells, ran.cells, strict=True):
        if cell.cell_type == "code":
            cell.outputs, cell.execution_count = twin.outputs, twin.execution_count
    result.metadata["language_info"] = {"name": "python", "pygments_lexer": "ipython3"}
    return result
