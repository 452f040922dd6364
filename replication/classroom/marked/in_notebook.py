"""Code that runs in a student's kernel, where only NumPy and pandas can be relied on.

The marker loads this file as a module of its own, so no name that the student assigns can change it.
"""

import sys
from typing import Any

import pandas as pd

ANSWER = "application/x.replication-answer+json"


def check_form(answers: Any, wanted: Any, suspects: Any, read: Any) -> None:
    """Stop if an answer is missing or could not be marked. It cannot tell right from wrong."""
    problems = []
    for task, names in wanted.items():
        try:
            value = answers.get(task)
            if task != "by_hand":
                value = value(read())
            value = value.squeeze() if isinstance(value, pd.DataFrame) else value
            absent = pd.Series(value, index=names, dtype=float).isna()
            if absent.any():
                problems.append(f"{task} gives no number for {', '.join(absent.index[absent])}.")
        except Exception as error:
            problems.append(f"{task} stops with {error!r}.")
    faults = answers.get("faults")
    if faults is None:
        problems.append("faults has no answer yet.")
    else:
        for name in faults if pd.api.types.is_list_like(faults) else [faults]:
            if "-".join(f"{name}".lower().replace("_", " ").split()) not in suspects:
                problems.append(f"{name!r} is not in the list of faults. Give each name its own quotes.")
    assert not problems, "\n".join(["Not ready to hand in.", *problems])
    print("Every answer has the right form. That does not say whether it is right.")


def limit_memory(megabytes: int) -> None:
    """Make a larger demand fail with ``MemoryError``. Only Linux enforces such a limit."""
    if sys.platform == "linux":
        import resource

        already = resource.getrlimit(resource.RLIMIT_DATA)[1]
        if already == resource.RLIM_INFINITY or already > megabytes * 2**20:
            resource.setrlimit(resource.RLIMIT_DATA, (megabytes * 2**20,) * 2)


def read(file: Any) -> Any:
    """A sample as the notebook's first cell reads it: the audit's Series, or a problem set's table."""
    table = pd.read_csv(file, index_col=0, parse_dates=True)
    return table["price"].asfreq("h") if "price" in table else table


def answer(namespace: dict[str, Any], task: str, names: list[str], sample: str | None) -> Any:
    """The list of faults, or a task's numbers as text. With the file of a ``sample``, it is a function."""
    if task not in namespace:
        raise NameError(f"name {task!r} is not defined")
    value = namespace[task]
    if task == "faults":
        return None if value is None else [value] if isinstance(value, str) else [*map(str, value)]
    if sample is not None:
        data, own = read(sample), namespace.get("prices")
        if isinstance(own, pd.Series) and own.index.equals(data.index):
            namespace["prices"] = data.copy()  # an audit may read the notebook's prices, not its argument
        value = value(data)
    if value is None:
        raise ValueError("there is no answer" if sample is None else "the function returns nothing")
    value = value.squeeze() if isinstance(value, pd.DataFrame) else value
    return pd.Series(value, index=names, dtype=float).map(repr).to_dict()


def send(*question: Any) -> None:
    """Give the marker an answer from the notebook's own names."""
    from IPython.display import display

    display({ANSWER: {"value": answer(vars(sys.modules["__main__"]), *question)}}, raw=True)
