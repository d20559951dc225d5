import pytest
from pipeline import regression

SETTINGS = {
    "relative": 1e-5,
    "standard_errors": 5,
    "tables": {"fits": {"median": "error", "error": None, "text": 0.01}},
}
REFERENCE = """method,exact,median,error,text
converged,0.7541,1.2,0.001,"[-0.33, -0.22]"
known,120,,,none
importance,7,1.5,0.8,
"""


@pytest.fixture
def compare(tmp_path):
    def differences(old, new, settings=SETTINGS):
        assert old in REFERENCE
        (tmp_path / "reference.csv").write_text(REFERENCE)
        (tmp_path / "fits.csv").write_text(REFERENCE.replace(old, new))
        paths = tmp_path / "fits.csv", tmp_path / "reference.csv"
        return list(regression.differences(*paths, settings))

    return differences


@pytest.mark.parametrize(
    ("old", "new"),
    [("120", "120.0"), ("0.7541", "0.754101"), ("1.2,0.001", "1.207,0.0011"), ("0.33", "0.335")],
)
def test_rounding_and_monte_carlo_error_pass(compare, old, new):
    assert compare(old, new) == []


@pytest.mark.parametrize(
    ("old", "new", "place"),
    [
        ("0.7541", "0.7542", "line 2, exact"),
        ("120", "121", "line 3, exact"),
        ("1.2,", "1.208,", "line 2, median"),
        ("1.2,0.001", "1.3,9", "line 2, median"),
        ("1.2,", ",", "line 2, median"),
        ("1.2,", "nan,", "line 2, median"),
        ("120,,", "120,1,", "line 3, median"),
        ("-0.33", "0.33", "line 2, text"),
        ("none", "some", "line 3, text"),
        ("1.5,", "1.501,", "line 4, median"),
        ("known,120,,,none\n", "", "2 rows, not 3"),
        ("exact", "other", "the columns are"),
    ],
)
def test_a_changed_value_is_named(compare, old, new, place):
    [difference] = compare(old, new)
    assert difference.startswith("fits.csv") and place in difference


def test_a_misspelt_tolerance_is_named(compare):
    [difference] = compare("a", "a", SETTINGS | {"tables": {"fits": {"median": "eror"}}})
    assert "eror" in difference


def test_a_table_without_a_reference_fails(tmp_path):
    [difference] = regression.differences(tmp_path / "fits.csv", tmp_path / "none.csv", SETTINGS)
    assert "does not exist" in difference
