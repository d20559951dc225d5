"""The two passes and the draws, against sums over every way to date a tiny tree."""

import checks
import networkx as nx
import numpy as np
import oracles
import pytest
from scipy import stats
from treerings.branching.clock import set_clock, set_ends
from treerings.branching.factors import Factors, Setting
from treerings.branching.grid import Grid
from treerings.branching.messages import Messages
from treerings.branching.parameters import evaluate
from treerings.branching.times import Times

import treerings as tr
from treerings.api.question import ask
from treerings.branching import delays
from treerings.core.lineage import hang, lineage_of, over_ancestors, over_descendants

UNTIL, FIRST = 13, -3
TICKS = np.arange(FIRST, UNTIL + 1)
# Parents and dates. The last nodes are lone ones, whose eight dates make a day the tick.
CASES = {
    "inner nodes and a leaf": ([-1, 0, 1, 2, 2, 1], {0: 0, 3: 9, 5: 6}),
    "an undated root": ([-1, 0, 0, 2, 3], {1: 2, 3: 7}),
    "a range": ([-1, 0, 1, 1, 0], {0: 1, 1: (3, 6), 3: 10}),
    "a child before its parent": ([-1, 0, 1, 1, 3], {0: 0, 1: 6, 2: 4}),
    "a forest": ([-1, 0, -1, 2, 3, -1], {0: 2, 4: 11}),
}
LONE = [0, 1, 2, 4, 5, 7, 8, 12]


def on_unit_cells(parent, dates, classes=False, rooted=True, edges=None):
    n, links = len(parent), [(p, v) for v, p in enumerate(parent) if p >= 0]
    graph = tr.Network.from_edges(links, nodes=range(n + len(LONE)))
    roots = [v for v, p in enumerate(parent) if p < 0] if rooted else None
    known = {"dates": dates | dict(enumerate(LONE, n)), "root": roots, "until": UNTIL}
    data, _ = ask("test", graph, known)
    tree = lineage_of(data)
    clock = set_clock(tree, False, 0)
    bins = delays.learned(tree, clock)
    grid = Grid(np.arange(FIRST, UNTIL + 2.0) if edges is None else np.array(edges, float))
    ends = set_ends(data, tree, clock, bins.usual)
    return Messages(Setting(tr.Branching(), tree, clock, bins, ends, grid, classes), tree)


def some_parameters(messages, seed=1):
    return 0.5 * np.random.default_rng(seed).standard_normal(messages.setting.prior[1].shape[1])


def directly(factors, parent, dates):
    """Each node's choices of ticks, the sum over them, and the shares."""
    setting = factors.setting
    bins = setting.delays

    def rate(s, t):
        chance = (factors.mass[0] / bins.widths).take(bins.bin(t - s), mode="clip") * (
            t - s >= bins.edges[0]
        )
        return chance * factors.pace[setting.grid.cell(t)]

    def expected(s):
        return rate(s[..., None], TICKS).sum(axis=-1)

    def entry(t):
        return (np.exp(setting.log_entry) / setting.grid.widths)[setting.grid.cell(t)]

    dates = dates | dict(enumerate(LONE, len(parent)))
    parent = [*parent, *[-1] * len(LONE)]
    ends = [np.atleast_1d(dates.get(node, (FIRST, UNTIL))) for node in range(len(parent))]
    choices = [np.arange(end[0], end[-1] + 1) for end in ends]
    return choices, *oracles.direct_sums(parent, choices, rate, expected, factors.k[0, 0], entry)


@pytest.mark.parametrize("case", CASES)
def test_likelihood_gradient_and_marginals_are_the_direct_sums(case):
    messages = on_unit_cells(*CASES[case])
    setting, theta = messages.setting, some_parameters(messages)

    def direct(theta):
        return np.log(directly(Factors(setting, theta), *CASES[case])[1]) - theta @ theta / 2

    point, other = evaluate(messages, theta), some_parameters(messages, 2)
    change = point.value - evaluate(messages, other).value
    assert change == pytest.approx(direct(theta) - direct(other), abs=1e-7)
    slopes = [(direct(theta + h) - direct(theta - h)) / 2e-4 for h in 1e-4 * np.eye(len(theta))]
    assert point.gradient == pytest.approx(slopes, abs=1e-5)
    _, up, sent = messages.up(point.factors)
    messages.down(point.factors, up, sent)
    choices, _, shares = directly(point.factors, *CASES[case])
    assert len(messages.nodes)
    for node, row in zip(messages.nodes, up, strict=True):
        assert row[choices[node] - FIRST] == pytest.approx(shares[node], abs=1e-8)


def test_a_discount_takes_off_that_share_of_the_direct_sum_without_dates():
    parent, dates = CASES["inner nodes and a leaf"]
    messages = on_unit_cells(parent, dates)
    vars(messages.setting)["discount"] = 0.4

    def direct(theta):
        factors = Factors(messages.setting, theta)
        both, shape = (np.log(directly(factors, parent, given)[1]) for given in (dates, {0: 0}))
        return both - 0.4 * shape - theta @ theta / 2

    theta, other = some_parameters(messages), some_parameters(messages, 2)
    point, step = evaluate(messages, theta), 1e-4 * other
    change = point.value - evaluate(messages, other).value
    assert change == pytest.approx(direct(theta) - direct(other), abs=1e-7)
    assert 2 * point.gradient @ step == pytest.approx(direct(theta + step) - direct(theta - step))


@pytest.mark.parametrize("lone_root", [True, False])
def test_the_gradient_holds_with_classes_of_edges(outbreak, lone_root):
    from treerings.branching.solution import solve

    graph, known, _ = outbreak(3, r=3, k=5, roots=1 if lone_root else 4, until=18)
    if lone_root:
        graph = tr.Tree.from_edges([*graph.edges.tolist(), *((0, -i) for i in range(1, 5))])
    messages = solve(*ask("test", graph, known), tr.Branching(), classes=True).messages
    assert (messages.setting.hub >= 0) == lone_root
    theta = some_parameters(messages)
    steps = 1e-5 * np.eye(len(theta))
    slopes = [
        evaluate(messages, theta + h).value - evaluate(messages, theta - h).value for h in steps
    ]
    assert evaluate(messages, theta).gradient == pytest.approx(np.array(slopes) / 2e-5, abs=1e-4)


@pytest.mark.parametrize("case", CASES)
def test_drawn_ticks_follow_the_direct_marginals(case):
    messages = on_unit_cells(*CASES[case])
    factors, count = Factors(messages.setting, some_parameters(messages)), 20_000
    ticks = Times(messages).draw(factors, count, np.random.default_rng(1))
    choices, _, shares = directly(factors, *CASES[case])
    for drawn, choice, share in zip(ticks, choices, shares, strict=True):
        assert np.isin(drawn, choice).all()
        checks.assert_shares((drawn[:, None] == choice).mean(axis=0), share, count)


@pytest.mark.parametrize("case", CASES)
def test_ticks_drawn_in_blocks_follow_them_too_on_any_number_of_threads(case, monkeypatch):
    monkeypatch.setattr("treerings.branching.times.BLOCK", 1)
    test_drawn_ticks_follow_the_direct_marginals(case)
    messages = on_unit_cells(*CASES[case])
    factors = Factors(messages.setting, some_parameters(messages))
    one, two = (
        Times(messages, threads=threads).draw(factors, 50, np.random.default_rng(1))
        for threads in (1, 2)
    )
    assert np.array_equal(one, two)


def test_ticks_drawn_in_parts_and_from_a_pool_of_delays_are_like_the_others(monkeypatch):
    """Wide cells leave the work to the sweeps, which are what use the pool."""
    monkeypatch.setattr("treerings.branching.times.MOST_TICKS", 2**17)
    case, count = CASES["inner nodes and a leaf"], 45_000
    messages = on_unit_cells(*case, edges=[FIRST, 0, 7, UNTIL + 1])
    factors, rng = Factors(messages.setting, some_parameters(messages)), np.random.default_rng(1)
    pooled = (times := Times(messages)).draw(factors, count, rng)
    plain = np.hstack([Times(messages).draw(factors, count // 5, rng) for _ in range(5)])
    assert times.pool is not None and pooled.shape == plain.shape
    spread = plain.std(axis=1)
    assert np.all(np.abs(pooled.mean(axis=1) - plain.mean(axis=1)) <= 0.04 * spread)
    assert pooled.std(axis=1) == pytest.approx(spread, rel=0.04)


def test_sweeps_on_the_ticks_and_finer_cells_undo_the_error_of_wide_cells():
    case = CASES["inner nodes and a leaf"]

    def error(node, sweeps, cuts=(0, 7)):
        messages = on_unit_cells(*case, edges=[FIRST, *cuts, UNTIL + 1])
        factors = Factors(messages.setting, some_parameters(messages))
        choices, _, shares = directly(factors, *case)
        ticks = Times(messages, sweeps).draw(factors, 20_000, np.random.default_rng(1))
        return np.abs((ticks[node][:, None] == choices[node]).mean(0) - shares[node]).sum()

    assert error(1, 20) < error(1, 2) < error(1, 0) / 5
    # A node's expected children are those of its cell, which matters near the end of observation.
    assert error(2, 2, range(0, UNTIL, 2)) < error(2, 2) / 2


def test_root_chances_are_the_direct_sums_from_each_root():
    parent, dates = [-1, 0, 1, 1, 3], {2: 5, 4: 9}
    messages = on_unit_cells(parent, dates, rooted=False)
    factors, everyone = Factors(messages.setting, some_parameters(messages)), np.ones(13, bool)
    edges = np.array([(p, v) for v, p in enumerate(parent) if p >= 0])
    sums = np.array([directly(factors, hang(edges, [r], 5).tolist(), dates)[1] for r in range(5)])
    found = Messages(messages.setting, messages.tree, everyone).root_chances(factors, everyone)
    assert found[:5] == pytest.approx(sums / sums.sum(), abs=1e-8)
    assert np.sort(found[:5])[-3] > 0.005


def test_dates_in_continuous_time_are_the_direct_integral():
    """Through the public call, so with its own ticks, bins, grid and draws."""
    delay, r, k, until = stats.gamma(4, scale=1.25), 2.5, 0.7, 19.3
    parent, dates = [-1, 0, 1, 2, 1], {0: 0.37, 3: 14.21}
    points = np.linspace(0.4, until, 190)
    _, shares = oracles.direct_sums(
        parent,
        [[dates[node]] if node in dates else points for node in range(5)],
        lambda s, t: r * delay.pdf(t - s),
        lambda s: r * delay.cdf(until - s),
        k,
    )
    tree = tr.Tree.from_edges([(p, v) for v, p in enumerate(parent) if p >= 0])
    model = tr.Branching(reproduction=r, dispersion=k, delay=delay)
    found = tr.arrival_times(
        tree, 0.8, model=model, root=0, dates=dates, until=until, ess=20_000, seed=1
    )
    for node in (1, 2, 4):
        exact = np.interp([0.1, 0.5, 0.9], np.cumsum(shares[node]) - shares[node] / 2, points)
        assert found.loc[node, ["date_lower", "date", "date_upper"]].tolist() == pytest.approx(
            exact, abs=0.1
        )


def test_shares_of_cells_count_the_pairs_of_ticks():
    grid, bins = Grid(np.array([-7.0, -2, 0, 1, 4, 12])), np.array([-5.0, -1, 0, 1, 3, 10, 30])
    ticks = [np.arange(a, b) for a, b in zip(grid.edges, grid.edges[1:], strict=False)]
    counts = [
        np.histogram(to - at[:, None], bins - 0.5)[0] / len(at) for at in ticks for to in ticks
    ]
    assert grid.shares(bins).toarray() == pytest.approx(np.array(counts) / np.diff(bins))


def test_pointer_doubling_agrees_with_walking_the_tree():
    rng = np.random.default_rng(1)
    edges = np.array([(max(v - rng.integers(1, 4), 0), v) for v in range(1, 90)])
    parent, values = hang(edges, [40], 90), rng.random(90)
    tree = nx.bfs_tree(nx.Graph(edges.tolist()), 40)
    for over, relatives in ((over_ancestors, nx.ancestors), (over_descendants, nx.descendants)):
        sums = [values[[v, *relatives(tree, v)]].sum() for v in range(90)]
        assert over(parent, values) == pytest.approx(sums)
