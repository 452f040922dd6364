import sys

import pytest

from replication import cli


@pytest.fixture
def replicate(tmp_path, monkeypatch, capsys):
    """Runs the entry point that the shell calls, in ``tmp_path``. Gives its status, output and errors."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("warnings.formatwarning", None)  # the entry point sets it

    def run(words):
        monkeypatch.setattr(sys, "argv", ["replicate", *words.split()])
        with pytest.raises(SystemExit) as stop:
            cli.main()
        return stop.value.code, *capsys.readouterr()

    return run
