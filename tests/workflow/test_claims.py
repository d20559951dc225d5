import math

import pandas as pd
import pytest
from pipeline import claims, markup


@pytest.mark.parametrize(
    ("paper", "ours", "tolerance", "verdict"),
    [
        (60, 60, 0, "reproduced"),
        (60, 61, 0, "differs"),
        (1.18, 1.2, 0.02, "reproduced"),
        (1.18, 1.201, 0.02, "differs"),
        (1.18, 1.159, 0.02, "differs"),
        (1.18, math.nan, 0.02, "differs"),
        ([0.1, 0.5], (0.11, 0.49), 0.02, "reproduced"),
        ([0.1, 0.5], (0.1, 0.55), 0.02, "differs"),
    ],
)
def test_verdict(paper, ours, tolerance, verdict):
    assert claims.verdict(paper, ours, tolerance) == verdict


def judge(dataset, **cells):
    row = {"dataset": "mine", "variant": "whole", "status": "ok", "nodes": 1001}
    for method, ends in {"known": (0, 0.1), "importance": (0.5, 0.6), "converged": (2, 3)}.items():
        row[f"{method}_lower"], row[f"{method}_upper"] = ends
    published = {"nodes": 1000, "known": [0.3, 0.4], "reconstructed": [0.5, 0.6]}
    paper = {"node_tolerance": 0.002, "gamma_tolerance": 0.02, "datasets": {"mine": published}}
    return list(claims.of_table1(pd.DataFrame([row | cells]), {"mine": dataset}, paper))


def test_the_papers_estimator_is_judged_and_the_converged_one_noted():
    size, known, reconstructed = judge({})
    assert (size.verdict, known.verdict) == ("reproduced", "differs")
    assert "does not overlap" in known.note
    assert reconstructed[2:] == ("[0.500, 0.600]", "reproduced", "Converged: [2.000, 3.000].")


def test_a_stand_in_is_never_reproduced():
    for claim in judge({"stand_in": True}):
        assert claim.verdict == "stand-in data" and "(stand-in)" in claim.claim


@pytest.mark.parametrize("dataset", [{}, {"stand_in": True}])
def test_a_missing_dataset_has_no_value(dataset):
    judged = judge(dataset, status="not downloaded")
    assert [claim[2:] for claim in judged] == [("", "not downloaded", "")] * 3


def test_titles_stay_text():
    table = pd.DataFrame({"Network": ["a|b <i> 50% & $x_1$ \\input [c](d)"]})
    assert r"| a\|b \<i> 50% \& \$x\_1\$ \\input [c]\(d) |" in markup.markdown(table)
    assert r"50\% \& \$x\_1\$ \textbackslash{}input {[}c](d) \\" in markup.latex(table)
