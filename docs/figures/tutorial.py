"""Draw timeline.png and spread.png, the pictures in tutorial.md: python docs/figures/tutorial.py"""

from pathlib import Path

import matplotlib.pyplot as plt
import pandas as pd

import treerings as tr
from treerings import plots

HERE = Path(__file__).parent
tree = tr.read(HERE.parents[1] / "src" / "treerings" / "cli" / "outbreak.csv")
dates = tree.dates.copy()
dates["C022"] = pd.Timestamp("2024-03-16")
known = {"root": tree.root, "dates": dates, "seed": 1}
fit = tr.fit(tree, tr.Branching, **known)

with plots.style():
    figure, ax = plt.subplots(figsize=(6.5, 5))
    plots.timeline(tree, tr.arrival_times(tree, **known), ax=ax)
    figure.savefig(HERE / "timeline.png", dpi=110)
    figure, (left, right) = plt.subplots(1, 2, figsize=(8, 2.8))
    plots.delay(fit.delay(), ax=left)
    plots.reproduction(fit.reproduction(), ax=right)
    figure.savefig(HERE / "spread.png", dpi=110)
