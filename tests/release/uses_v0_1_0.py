"""The calls, commands and files that are recorded of release 0.1."""

UNIFORM = "model=tr.Power(0)"
EXACT = [
    "[issubclass(tr.InputError, ValueError), issubclass(tr.InputWarning, Warning)]",
    "[issubclass(tr.ReliabilityWarning, Warning), isinstance(tr.__version__, str)]",
    "[tr.Power(gamma=2).gamma, tr.Affine(offset=1).offset, tr.Redirection().probability]",
    "[tr.Redirection(probability=0.5).probability, tr.Kernel(function=abs).function(-2)]",
    "tr.read('tree.csv', format='table', parent_column='parent', child_column=1,"
    " date_column='date', date_format='%Y-%m-%d', header=True, encoding='utf-8')",
    "tr.read(source='two.nwk', tree=2)",
    "tr.read('grown.xlsx', sheet=1)",
    "tr.Tree.from_edges(edges=[(2, 1), (1, 0)], root=2, dates={2: 0, 0: (3, 4)})",
    "tr.Network.from_edges(edges=[(0, 1)], nodes=[0, 1, 2], root=0, dates={0: 1}, directed=True)",
    "[len(tree), tree.root, tree.notices, tree.edges, sorted(tree.to_networkx().degree)]",
    "[len(forest), forest.root, forest.notices, sorted(forest.to_networkx().degree)]",
    "[*tree.components(), *forest.components()]",
    "[network.spanning_tree(root='a', seed=1), network.spanning_tree(), tree.spanning_tree('e')]",
    "[tr.log_history_count(tree), tr.log_history_count(tree, root='Ada')]",
    "tr.root_probabilities(tree)",
    "tr.root_probabilities(forest)",
    "tr.root_probabilities(nx.balanced_tree(2, 2), model=tr.Affine(2))",
    "[tr.root_set(tree), tr.root_set(tree, level=0.6), tr.root_set(forest, 0.5)]",
    "tr.arrival_times(tree)",
    "tr.arrival_times(tree, level=0.9, root='Ada')",
    "tr.arrival_times(forest, 0.9)",
    f"tr.arrival_times(tree, 0.9, dates=dates, {UNIFORM})",
    "tr.arrival_probabilities(tree)",
    "tr.arrival_probabilities(tree, nodes=['e', 'g'], root='Ada')",
    "tr.edge_probabilities(tree)",
    "tr.log_likelihood(tree, histories=[[0, 1, 2, 3, 4, 5, 6]], model=tr.Power(2), threads=1)",
    "tr.log_likelihood(tree, [range(7)], [tr.Redirection(0.3), tr.Kernel(np.sqrt)])",
    "[tr.log_evidence(tree, model) for model in (tr.Power(0), tr.Power(1), tr.Affine(2))]",
    "tr.log_evidence([tree, forest], tr.Power(1))",
    "tr.log_evidence(tree, tr.Redirection(0.3), dates=dates)",
    "tr.log_evidence(tree, tr.Power, bounds=(-2, 2), dates=dates)",
    "tr.compare(tree, {'uniform': tr.Power(0), 'preferential': tr.Power(1)})",
    "tr.fit(tree, tr.Affine)",
    "tr.fit(tree, tr.Power, dates=dates, bounds=(-2, 2), prior=lambda x: np.exp(-x * x))",
    "tr.fit(tree, tr.Power, dates=dates).interval(level=0.5)",
    "tr.plots.roots(tr.root_probabilities(tree), top=3, ax=ax)",
    "tr.plots.arrival_times(tr.arrival_times(tree), ax=ax)",
    "tr.plots.tree(tree, tr.arrival_times(tree), ax=ax)",
    "tr.plots.interpolation(tr.interpolate(tree, ['Ada'], 'leaf_count'), label='a', ax=ax)",
    "tr.plots.posterior(tr.fit(tree, tr.Affine), level=0.5, label='a', ax=ax)",
    "tr.plots.kernel(tr.fit_kernel(tree, **chain), fit=tr.fit(tree, **chain), ax=ax)",
    "tr.plots.comparison(tr.compare(tree, [tr.Power(0), tr.Power(1)]), ax=ax)",
    "tr.plots.goodness_of_fit(tr.goodness_of_fit(tree, tr.Power(0), replicates=19), ax=ax)",
    "tr.plots.style()(lambda: 'inside')()",
    f"tr.sample_histories(tree, count=3, {UNIFORM}, **known, **chain).shape",
    "str(tr.sample_histories(tree, 3, snapshots=[['Ada', 'g']]).dtype)",
]
# Of these, only the names of columns, members and attrs are recorded.
SAMPLED = [
    "tr.grow(model=tr.Power(1), n=5, seed=1)",
    *(
        f"tr.{call}, {keywords})"
        for call in (
            "root_probabilities(tree, model=tr.Power(2)",
            "root_set(tree, level=0.9, model=tr.Power(2)",
            "arrival_times(tree, level=0.9, model=tr.Power(2)",
            "edge_probabilities(tree, model=tr.Power(2)",
            "interpolate(tree, snapshots=['Ada'], statistic=len, level=0.9, model=tr.Power(2)",
            "fit(tree, model=tr.Power",
            "log_evidence(tree, model=tr.Power, bounds=(-1, 1), prior=np.exp",
            "compare(tree, models=[tr.Power(0), tr.Redirection]",
        )
        for keywords in ("**known, **chain", "**paper")
    ),
    "tr.log_evidence(tree, tr.Power(2), precision=0.5, seed=1)",
    "tr.compare(tree, precision=0.5, seed=1)",
    *(
        f"tr.interpolate(tree, ['Ada'], {name!r}, seed=1)"
        for name in ("excess_degree", "largest_degree", "leaf_count", "mean_depth")
    ),
    "tr.arrival_times(tree, 0.9, dates=tree.dates, model=tr.Power(0), seed=1)",
    "tr.edge_probabilities(network, **chain)",
    "tr.fit(tree, tr.Redirection, **chain).posterior",
    "tr.fit_kernel(tree, level=0.9, **known, **chain)",
    "tr.goodness_of_fit(tree, tr.fit(tree, **chain), replicates=19, level=0.9, seed=1, threads=1)",
]
# With every function, these have their signatures recorded.
SIGNED = [
    "Power",
    "Affine",
    "Redirection",
    "Kernel",
    "Fit.interval",
    *(
        f"{graph}.{name}"
        for graph in ("Tree", "Network")
        for name in ("from_edges", "spanning_tree")
    ),
]

EXACT_COMMANDS = [
    "info tree.csv --input-format table --parent-column parent --child-column 1"
    " --date-column date --date-format %Y-%m-%d --header --encoding utf-8",
    "info tree.csv --dates all_dates.csv",
    "info two.nwk --tree 2",
    "info grown.xlsx --sheet 1 --format csv",
    "info forest.csv --largest",
    "info cycle.csv",
    "info cycle.csv --spanning-tree --no-header --parent-column 1 --child-column 2",
    "root tree.csv --level 0.6",
    "root forest.csv",
    "times tree.csv --rooted --level 0.9",
    "times tree.csv --root e --model affine:2",
    "times tree.csv --dates all_dates.csv --model uniform",
    "edges tree.csv --model preferential",
    "fit tree.csv forest.csv --model affine --bounds 0 5 --level 0.9",
    "fit tree.csv --dates all_dates.csv --model power",
    "compare tree.csv --model uniform --model preferential",
]
CHAIN = "--seed 1 --threads 1 --ess 50 --max-sweeps 200"
SAMPLED_COMMANDS = [
    f"root cycle.csv --method auto {CHAIN}",
    f"times tree.csv --dated --loosen --directed --level 0.9 --model uniform {CHAIN}",
    "times tree.csv --model power:2 --method importance --samples 20 --seed 1",
    f"edges tree.csv --model redirection:0.5 {CHAIN}",
    "sample tree.csv --count 2 --seed 1",
    "interpolate tree.csv --snapshot snapshot.txt --statistic leaf_count --seed 1",
    f"fit tree.csv --model redirection {CHAIN}",
    "compare tree.csv --seed 1",
    "grow --nodes 5 --model power:0.5 --seed 1",
]
COMMANDS = "info report root times edges sample interpolate fit compare grow"

TABLES, TREES = ["csv", "tsv", "json", "xlsx"], ["nwk", "nex", "graphml"]
DATED = "times tree.csv --dated --rooted --level 0.9 --model uniform --seed 1"
# By the stem of a file: the command, the formats that hold the graph, and those that hold dates.
WRITTEN = {
    "grown": ("grow -n 12 --seed 1", [*TABLES, *TREES, "txt"], []),
    "times": (DATED, TREES, TABLES),
    "augur": (f"{DATED} --format augur", [], ["json"]),
    "edges": ("edges tree.csv", TABLES, []),
    "forest": ("times forest.csv --rooted", ["graphml"], []),
    "cycle": ("times cycle.csv --seed 1", ["graphml"], []),
}
READINGS, FITS = {}, {}
