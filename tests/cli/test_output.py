import csv
import io
import json
from pathlib import Path

import openpyxl
import pandas as pd
import pytest

from treerings.cli import encoders

PLAIN = ["@handle", "-5", "007", "1405555642019074051", "MARCH1", "[bold]x[/bold]", 'a,"b"', "東京"]
CONTROLS = ["a\x1b[2Jb", "a\x9bb", "a\u202eb"]
FORMULAS = ["=1+1", "@SUM(A1)", "-2+3", "+cmd|x!A1"]
LABELS = PLAIN + CONTROLS + FORMULAS


@pytest.fixture
def odd_labels():
    with open("odd.csv", "w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows([("from", "to"), *(("hub", label) for label in LABELS)])


def test_a_terminal_gets_a_short_table_and_a_pipe_every_row(cli):
    cli("grow -n 300 --seed 1 -o big.csv")
    lines = cli("root big.csv", terminal=True).out.splitlines()
    assert lines[0].split() == ["node", "probability", "in_set"]
    assert len(lines) == 22
    assert "20 of 300 rows" in lines[-1]
    assert len(cli("root big.csv").table) == 300
    assert len(cli("root big.csv --format table").out.splitlines()) == 301
    assert len(cli("root big.csv --format csv", terminal=True).table) == 300
    assert cli("root big.csv -o all.txt", terminal=True).out == ""
    assert len(Path("all.txt").read_text().splitlines()) == 301


def test_a_terminal_gets_the_rows_that_tell_most(cli):
    grown = cli("grow -n 100 --seed 1").out
    Path("big.csv").write_text(grown)
    sizes = [line.split()[0] for line in cli("interpolate big.csv", True).out.splitlines()[1:21]]
    assert (sizes[0], sizes[-1]) == ("1", "100")
    Path("doubt.csv").write_text(grown + "x,1,\nx,2,\n")
    assert cli("edges doubt.csv --rooted --directed --seed 1", True).out.split().count("x") == 2


def test_a_narrow_terminal_gets_the_largest_error_instead_of_the_column(cli, monkeypatch):
    monkeypatch.setenv("COLUMNS", "70")
    out = cli("times tree.csv --dated --seed 1", terminal=True).out
    assert max(map(len, out.splitlines())) <= 70
    assert "largest standard_error: 0.0" in out


def test_a_terminal_shows_the_small_components_too(cli):
    Path("two.csv").write_text(cli("grow -n 300 --seed 1").out + "x,,0\ny,x,1\n")
    assert {"x", "y"} <= set(cli("root two.csv", terminal=True).out.split())


@pytest.mark.parametrize(
    ("name", "read"),
    [
        ("out.CSV", pd.read_csv),
        ("out", pd.read_csv),
        ("out.tsv", pd.read_table),
        ("out.json", pd.read_json),
        ("out.xlsx", pd.read_excel),
    ],
)
def test_the_format_follows_the_extension(cli, monkeypatch, name, read):
    expected = cli("root tree.csv").table
    monkeypatch.setattr(encoders, "ROWS_AT_ONCE", 4)
    assert cli(f"root tree.csv -o {name}").out == ""
    pd.testing.assert_frame_equal(read(name), expected)


def test_format_overrides_the_extension(cli):
    cli("info tree.csv --format json -o out.csv")
    assert json.loads(Path("out.csv").read_text())["nodes"] == 6


def test_json_has_null_for_nan_and_infinity():
    table = pd.DataFrame({"x": [float("nan"), float("inf"), 1e-300]})
    assert json.loads(b"".join(encoders.json_rows(table))) == [{"x": None}] * 2 + [{"x": 1e-300}]
    assert json.loads(b"".join(encoders.json_record({"ess": float("inf")}))) == {"ess": None}


def test_a_small_probability_is_not_shown_as_zero():
    table = pd.DataFrame({"p": [0.5, 3.2e-9, 0.0]})
    assert b"".join(encoders.aligned(table)).split() == [b"p", b"0.5000", b"3.2e-09", b"0.0000"]


@pytest.mark.parametrize("format", ["csv", "json", "table"])
def test_the_model_and_diagnostics_are_in_every_format(cli, format):
    out = cli(f"times tree.csv --model power:2 --seed 7 --format {format}").out
    for fact in ("Power(2)", "chain", "ess", "r_hat", "reliable", "seed", "standard_error"):
        assert fact in out


@pytest.mark.parametrize("command", ["root", "times", "edges", "sample", "interpolate", "fit"])
def test_an_unreliable_result_says_so_in_the_table_and_on_standard_error(cli, command):
    cli("grow -n 300 --seed 1 -o big.csv")
    model = "power" if command == "fit" else "power:2"
    outcome = cli(f"{command} big.csv --model {model} --max-sweeps 10 --seed 1")
    assert not outcome.table["reliable"].any()
    assert "warning: " in outcome.err
    assert "--max-sweeps" in outcome.err


def test_json_keeps_every_label(cli, odd_labels):
    assert {row["node"] for row in cli("root odd.csv --format json").json} == {"hub", *LABELS}


def test_csv_changes_only_formulas_and_says_so(cli, odd_labels):
    outcome = cli("root odd.csv")
    labels = {row["node"] for row in csv.DictReader(io.StringIO(outcome.out))}
    assert labels == {"hub", *PLAIN, *CONTROLS, *("'" + label for label in FORMULAS)}
    assert "apostrophe before" in outcome.err


def test_a_workbook_holds_labels_as_text(cli, odd_labels):
    cli("root odd.csv -o out.xlsx")
    cells = openpyxl.load_workbook("out.xlsx").active["A"]
    assert {cell.data_type for cell in cells} == {"s"}
    assert {*PLAIN, *FORMULAS} <= {cell.value for cell in cells}


@pytest.mark.parametrize("format", ["table", "csv", "json", "newick"])
def test_a_terminal_gets_no_control_characters(cli, odd_labels, format):
    out = cli(f"times odd.csv --format {format}", terminal=True).out
    assert "[bold]x[/bold]" in out
    assert "a\\u001b[2Jb" in out
    assert out.replace("\n", "").isprintable()


def test_messages_hold_no_control_characters(cli):
    assert "no\\u001b[2Jfile" in cli("root 'no\x1b[2Jfile'").err
