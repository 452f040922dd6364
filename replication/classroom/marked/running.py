"""Running a submission through nbgrader, and taking its answers out. No right answer enters its kernel."""

import inspect
import logging
import os
import re
import shutil
import subprocess
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from nbclient.exceptions import CellTimeoutError, DeadKernelError
from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_notebook
from nbgrader.preprocessors import Execute

from replication._support.wording import printable
from replication.classroom.marked import in_notebook
from replication.classroom.marked.in_notebook import ANSWER
from replication.classroom.marked.key import Entry, Key

MOST_TIMEOUTS = 4
SECONDS_TO_SET_UP = 300
PRELUDE = """
import sys, types
sys.modules["replication.classroom"] = None
sys.modules["_marker"] = types.ModuleType("_marker")
exec({source!r}, vars(sys.modules["_marker"]))
sys.modules["_marker"].limit_memory({memory})
del sys, types
"""
# Buffers for each core, and the gigabyte that Arrow's own pool reserves, would count as memory used.
FRUGAL = {f"{library}_NUM_THREADS": "1" for library in ("OMP", "OPENBLAS", "MKL")}
FRUGAL["ARROW_DEFAULT_MEMORY_POOL"] = "system"

Question = tuple[str, list[str], str | None]


@dataclass(frozen=True)
class Limits:
    """Seconds for a cell, and megabytes for a notebook."""

    timeout: int = 60
    memory: int = 2000


@dataclass
class Answers:
    """What a notebook gave, by question, and what went wrong on the way."""

    given: dict[str, Any] = field(default_factory=dict)
    errors: list[str] = field(default_factory=list)
    status: str = "marked"


class _Marker(Execute):
    """nbgrader's runner, on this interpreter whatever kernel the notebook names, and deaf to printing."""

    timeouts = 0

    def create_kernel_manager(self) -> AsyncKernelManager:
        self.km = AsyncKernelManager(kernel_spec_manager=KernelSpecManager(kernel_dirs=[]), log=self.log)
        return self.km

    def setup_kernel(self, **options: Any) -> Any:
        silent = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        return super().setup_kernel(**options, **silent, env=os.environ | FRUGAL)

    def process_message(self, msg: dict[str, Any], cell: NotebookNode, cell_index: int) -> Any:
        if msg["msg_type"] in ("status", "error") or ANSWER in msg["content"].get("data", ()):
            return super().process_message(msg, cell, cell_index)
        return None

    def preprocess_cell(self, cell: NotebookNode, resources: Any, index: int) -> Any:
        done = super().preprocess_cell(cell, resources, index)
        self.timeouts += any(output.get("ename") == "CellTimeoutError" for output in cell.outputs)
        if self.timeouts == MOST_TIMEOUTS:
            raise CellTimeoutError
        return done


def questions_for(key: Key, entry: Entry, scratch: Path) -> dict[str, Question]:
    """The arguments of ``in_notebook.answer`` for everything that carries a mark.

    They name copies of the samples in ``scratch``, so that the kernel is not told where the key lies.
    """
    samples = {name: str(shutil.copy(key.sample(entry, name), scratch)) for name in ("given", "unseen")}
    return {"faults": ("faults", [], None)} | {
        f"{task}/{sample}": (task, list(table), samples[sample] if "unseen" in tables else None)
        for task, tables in entry.tables.items()
        for sample, table in tables.items()
    }


def run(
    code: list[str], questions: dict[str, Question], folder: Path, limits: Limits, set_up: str = ""
) -> Answers:
    """Run ``set_up`` and a submission's code cells in ``folder``, and then ask the questions."""
    prelude = PRELUDE.format(source=inspect.getsource(in_notebook), memory=limits.memory)
    cells = {f"Code cell {number}": new_code_cell(source) for number, source in enumerate(code, 1)}
    cells |= {
        label: new_code_cell(f"import _marker; _marker.send{each!r}") for label, each in questions.items()
    }
    marker = _Marker(
        # Importing pandas on a busy machine must not use up a limit that is meant for the student's cells.
        timeout_func=lambda cell: limits.timeout if cell in cells.values() else SECONDS_TO_SET_UP,
        shutdown_kernel="immediate",
        raise_on_iopub_timeout=False,
        log=logging.Logger("marking", logging.CRITICAL),
    )
    answers = Answers()
    notebook = new_notebook(cells=[new_code_cell(prelude), new_code_cell(set_up), *cells.values()])
    try:
        marker.preprocess(notebook, {"metadata": {"path": str(folder)}})
    except CellTimeoutError:
        pass  # the cells that were stopped are reported below
    except DeadKernelError:
        answers.status = "crashed"
        answers.errors.append("The notebook ended its own kernel, or ran out of memory.")
    except Exception as error:  # whatever one notebook does to the runner, the others are still marked
        answers.status = "crashed"
        answers.errors.append(printable(f"The notebook could not be run: {error!r}", 300))
    if marker.timeouts:
        answers.status = "timed out"
    for label, cell in cells.items():
        failures = [output for output in cell.outputs if output.output_type == "error"]
        if any(output.ename == "CellTimeoutError" for output in failures):
            answers.errors.append(f"{label}: stopped after {limits.timeout} seconds")
        elif failures and failures[0].ename.endswith("MemoryError"):
            answers.errors.append(f"{label}: asked for more than the {limits.memory:,} MB of memory allowed")
        elif failures:
            message = re.sub(r"\x1b\[[\d;]*m", "", failures[0].evalue)
            answers.errors.append(printable(f"{label}: {failures[0].ename}: {message}", 300))
        for output in cell.outputs:
            if label in questions and ANSWER in output.get("data", {}):
                answers.given[label] = output.data[ANSWER].get("value")
    return answers
