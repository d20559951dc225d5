import pytest

from treerings.cli.wording import in_flags


@pytest.mark.parametrize(
    ("library", "command_line"),
    [
        ("pass loosen=True to widen them", "pass --loosen to widen them"),
        ("raise max_sweeps= or lower ess=.", "raise --max-sweeps or lower --ess."),
        ('use method="auto" instead', "use --method auto instead"),
        ("try bounds=(-3, 6.5)", "try --bounds -3 6.5"),
        ("the prior's edge; widen bounds=", "the prior's edge; widen --bounds"),
        ("say which with tree=N (--tree N), from 1", "say which with --tree N, from 1"),
        ("set format (--input-format)", "set --input-format"),
        ("root: no node is labelled 'root=1'", "--root: no node is labelled 'root=1'"),
        ("level must lie between 0 and 1", "--level must lie between 0 and 1"),
        ("as a Network, its spanning_tree() can be used", "--spanning-tree can be used"),
    ],
)
def test_keywords_become_flags(library, command_line):
    assert in_flags(library) == command_line
    assert in_flags(command_line) == command_line


@pytest.mark.parametrize(
    "message",
    [
        "runs/seed=1/a.csv: is empty",
        "seed=1.csv: is empty",
        "the root is dated",
        "its own (--largest keeps one)",
        'node "a ess=3"',
    ],
)
def test_names_and_prose_stay(message):
    assert in_flags(message) == message
