"""The calls, commands and files that release 0.2 adds.

Of whatever the branching model answers, only names are recorded: its numbers and its `method` are
free to change.
"""

LISTED = "uniform preferential power affine redirection branching"
GRAPH = "degrees component dated component_count cycle_count"
EXACT = [
    "[issubclass(tr.ModelWarning, Warning), tr.InputError('m', option='level').option]",
    "refusal(tr.root_set, tree, level=2).option",
    "[issubclass(each, tr.Model) for each in (tr.Attachment, tr.Redirection, tr.Branching)]",
    "[issubclass(each, tr.Attachment) for each in (tr.Power, tr.Affine, tr.Kernel)]",
    "[each.weight(degrees=np.arange(1.0, 4)) for each in (tr.Power(2), tr.Affine(1))]",
    "[[each.name, *(p.name for p in each.parameters)]"
    " for each in (tr.Power, tr.Affine, tr.Redirection)]",
    "members(tr.Parameter('x', (0, 1)), 'name bounds label limits natural pole')",
    "members(tr.Parameter('x', (1, 2), 'X', (0, 3), True, 0), 'label limits natural pole')",
    "members(tr.Branching(), 'name steady reproduction dispersion delay')",
    "members(tr.Branching(reproduction=2, dispersion=np.inf), 'steady reproduction dispersion')",
    "tr.Branching(steady=True, delay=stats.expon(scale=2)).delay.mean()",
    *(
        f"members(tr.registered_models()[{name!r}], 'fittable neutral calendar')"
        for name in LISTED.split()
    ),
    "tr.registered_models()['power'].model is tr.Power",
    "with_leafy(lambda Leafy: members(tr.registered_models()['leafy'], 'title meaning fittable'))",
    "with_leafy(lambda Leafy: [Leafy(2).bonus, Leafy(2).describe(), len(tr.grow(Leafy(2), 5))])",
    "with_leafy(lambda Leafy: tr.fit(tree, Leafy, dates=dates))",
    "with_leafy(lambda Leafy: tr.compare(tree, [Leafy, Leafy(1)], dates=dates)['log_evidence'])",
    "with_leafy(lambda Leafy: tr.log_likelihood(tree, [range(7)], Leafy(1)))",
    *(f"members({graph}, {GRAPH!r})" for graph in ("tree", "forest", "network")),
    "members(tr.Tree(edges=np.array([[0, 1]]), labels=tree.labels[:2]), 'labels edges')",
    "tr.read('lengths.nwk', time_tree=True)",
    "tr.root_table(tree, level=0.6)",
    "tr.root_table(forest)",
    "tr.fit(tree, tr.Power, dates=dates).summary(level=0.5)",
    "[tr.log_evidence(tree, tr.Power(0), **each).of"
    " for each in ({}, {'root': 'Ada'}, {'dates': dates})]",
    "tr.compare(tree, [tr.Power(0), tr.Power(1)], root='Ada').attrs['of']",
    "[each.shape[0] for each in tr.fit(tree, tr.Affine).chains().values()]",
    "[isinstance(spread(), tr.Fit), isinstance(spread().best, tr.Branching), spread().parameter]",
    "[getattr(spread(), name)().index.name"
    " for name in ('summary', 'delay', 'reproduction', 'fitness')]",
    "tr.plots.delay(table=spread().delay(), ax=ax)",
    "tr.plots.reproduction(table=spread().reproduction(), ax=ax)",
    "tr.plots.posterior(spread(), ax=ax)",
    "tr.plots.timeline(graph=tree, times=tr.arrival_times(tree, dates=dates), ax=ax)",
]
DATED, UNDATED = "**onsets(), **brief", "model=tr.Branching(), seed=1"
GIVEN = "tr.Branching(reproduction=1, dispersion=0.5, delay=stats.gamma(4))"
# Of these, only the names of columns, members, keys and attrs are recorded.
SAMPLED = [
    "members(tr.Power(1), 'title meaning describe')",
    "members(tr.Branching(), 'title meaning describe parameters')",
    "members(tr.registered_models()['branching'], 'model title meaning')",
    "dict(sorted(tree.reading.items()))",
    "tr.fit(tree, tr.Power, **chain).chains()",
    "tr.history_table(tree, count=2, snapshots=[['Ada', 'g']], seed=1)",
    "tr.compare(tree, [tr.Power(0), tr.Power(1)], count=False, dates=tree.dates, **chain)",
    "tr.root_probabilities(nx.path_graph(60))",
    "tr.arrival_times(tree, dates=tree.dates, seed=1)",
    "spread()",
    "dict(sorted(spread().chains().items()))",
    "dict.fromkeys(spread().summary().index)",
    "members(spread().best, 'steady reproduction dispersion delay')",
    "spread().posterior",
    *(f"spread().{name}(level=0.9)" for name in ("summary", "delay", "reproduction", "fitness")),
    "tr.grow(spread().best, 5, seed=1)",
    "tr.goodness_of_fit(outbreak(), spread(), replicates=19, seed=1, threads=1)",
    f"tr.arrival_times(outbreak(), 0.9, until='2020-03-20', {DATED})",
    f"tr.root_probabilities(outbreak(), model={GIVEN}, dates=outbreak().dates, **brief)",
    f"tr.edge_probabilities(outbreak(), model={GIVEN}, until=np.inf, {DATED})",
    f"tr.history_table(outbreak(), 2, model={GIVEN}, {DATED})",
    f"tr.root_table(tree, {UNDATED})",
    f"tr.arrival_times(tree, 0.9, {UNDATED})",
    f"tr.surprising_dates(outbreak(), level=0.9, model={GIVEN}, {DATED})",
    f"tr.check_dates(outbreak(), 0.9, models={{'mine': {GIVEN}}}, share=0.5, each=True, {DATED})",
    f"dict.fromkeys(sorted(tr.check_dates(outbreak(), share=0.5, {DATED}).index))",
]
# With every function, these have their signatures recorded.
SIGNED = [
    "Branching",
    "Parameter",
    "InputError",
    "Tree",
    "Network",
    "Tree.from_edges",
    "Network.from_edges",
    "Fit.summary",
    "Fit.chains",
    "Model.describe",
    "Attachment.weight",
]

ALL_DATED = "times tree.csv --dates all_dates.csv --rooted --level 0.9 --model uniform"
EXACT_COMMANDS = [
    "times lengths.nwk --time-tree --rooted --model uniform --format newick --seed 1",
    f"{ALL_DATED} --format nexus",
]
BRIEF = "--seed 1 --threads 1 --ess 8 --max-sweeps 8"
RULE = "--model branching:1,0.5,4,2"
TIMES = "times tree.csv --dated --rooted --level 0.9 --model uniform --seed 1"
SAMPLED_COMMANDS = [
    "example",
    "info tree.csv --format json",
    f"{TIMES} --format auspice",
    f"{TIMES} --format augur",
    f"{ALL_DATED} --format auspice",
    "root tree.csv --model branching --seed 1",
    f"times cases.csv --dated --rooted --steady --until 2020-03-20 --level 0.9 {BRIEF}",
    *(
        f"fit cases.csv --rooted --model branching:,0.5,4,2 --steady --table {table} {BRIEF}"
        for table in ("summary", "delay", "reproduction", "fitness")
    ),
    f"check cases.csv --model uniform --share 0.5 --level 0.9 --table summary {BRIEF}",
    f"check cases.csv --model uniform --share 0.5 --table files {BRIEF}",
    f"check cases.csv {RULE} --table dates {BRIEF}",
    "grow -n 5 --model branching:1.5,0.5,5,2.5 --seed 1",
]
COMMANDS = "info report root times edges sample interpolate fit compare grow check example"

CLUSTERS = "times clusters.csv --dated --rooted --model uniform --seed 1"
GROWN = "grow -n 8 --model branching:1.5,0.5,5,2.5 --seed 1"
# By the stem of a file: the command, the formats that hold the graph, and those that hold dates.
WRITTEN = {
    "dated": (TIMES, ["nwk", "nex"], []),
    "dated_auspice": (f"{TIMES} --format auspice", ["json"], []),
    "dated_augur": (f"{TIMES} --format augur", [], ["json"]),
    "numbered_auspice": (f"{ALL_DATED} --format auspice", ["json"], []),
    "numbered_augur": (f"{ALL_DATED} --format augur", [], ["json"]),
    "undated_auspice": ("times tree.csv --rooted --format auspice", ["json"], []),
    "clusters": (CLUSTERS, ["nwk", "nex"], []),
    "clusters_auspice": (f"{CLUSTERS} --format auspice", ["json"], []),
    "branched": (GROWN, ["nwk", "nex"], []),
    "branched_plain": (GROWN, ["csv", "graphml"], []),
    "branched_auspice": (f"{GROWN} --format auspice", ["json"], []),
    "onsets": (f"times cases.csv --dated --rooted {RULE} {BRIEF}", ["nex", "graphml"], []),
    "example": ("example", ["csv"], []),
}
# By stem, where one plain call does not read all of a file: the further arguments of each call.
READINGS = {
    "dated": ["", ", time_tree=True"],
    "branched": ["", ", time_tree=True"],
    "clusters": [f", tree={number}" for number in (1, 2, 3)],
}
# Fits that are stored with their provenance.
FITS = {
    "fit_affine.json": "fit tree.csv forest.csv --model affine --bounds 0 5 --level 0.9",
    "fit_branching.json": f"fit cases.csv --model branching --rooted --steady --until over {BRIEF}",
}
