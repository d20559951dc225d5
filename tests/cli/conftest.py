import io
import json
import shlex
import sys
from dataclasses import dataclass
from pathlib import Path

import pandas as pd
import pytest

from treerings.cli.app import run

FILES = {
    # Root probabilities: 5/14 for b and d, and 1/14 for the rest.
    "tree.csv": "id,parent,date\na,,2020-01-01\nb,a,\nc,b,2020-01-11\nd,b,\ne,d,2020-01-21\nf,d,\n",
    "forest.csv": "id,parent\na,\nb,a\nc,b\nx,\ny,x\n",
    "cycle.csv": "from,to\na,b\nb,c\na,c\nc,d\n",
}


@dataclass
class Outcome:
    status: int
    out: str
    err: str

    @property
    def table(self):
        assert self.status == 0, self.err
        labels = dict.fromkeys(("node", "source", "target"), str)
        return pd.read_csv(io.StringIO(self.out), dtype=labels)

    @property
    def by_node(self):
        return self.table.set_index("node")

    @property
    def json(self):
        assert self.status == 0, self.err
        return json.loads(self.out, parse_constant=lambda name: pytest.fail(f"{name} in JSON"))


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, text in FILES.items():
        Path(name).write_text(text)
    return tmp_path


@pytest.fixture
def cli(capsys, monkeypatch):
    """Run a command line in this process."""

    def call(line, terminal=False):
        monkeypatch.setattr(sys.stdout, "isatty", lambda: terminal, raising=False)
        return Outcome(run(shlex.split(line)), *capsys.readouterr())

    return call
