import json
import os

import numpy as np
import pytest
from hypothesis import settings

from rd_connect.cli import execute

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=60)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def no_database_of_the_users(monkeypatch):
    for name in [name for name in os.environ if name.startswith("NEO4J_")]:
        monkeypatch.delenv(name)


@pytest.fixture
def rng():
    return np.random.default_rng(7)


class Command:
    """Runs rd-connect in this process."""

    def __init__(self, capsys):
        self._capsys = capsys

    def __call__(self, *arguments):
        self._capsys.readouterr()
        status = execute([str(argument) for argument in arguments])
        return status, *self._capsys.readouterr()

    def text(self, *arguments):
        status, out, err = self(*arguments)
        assert status == 0, err
        return " ".join(out.split())

    def json(self, *arguments):
        status, out, err = self(*arguments, "--json")
        assert status == 0, err
        return json.loads(out)

    def error(self, *arguments, status=1):
        """The one message of a command that must fail."""
        found, out, err = self(*arguments)
        assert (found, out) == (status, ""), err
        assert err.count("Error:") == 1
        assert "has a fault" not in err
        return err.partition("Error: ")[2]


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return Command(capsys)
