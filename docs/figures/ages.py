"""Draw ages.png, the picture in methods.md: python docs/figures/ages.py"""

from pathlib import Path

import matplotlib.pyplot as plt

from treerings import plots

# By node: its parent, its age and its row.
NODES = {
    "a": (None, 5.0, 3),
    "b": ("a", 5.0, 4),
    "p": ("a", 4.2, 2),
    "c": ("b", 3.5, 5),
    "v": ("p", 2.7, 0),
    "s": ("p", 2.0, 1),
    "w": ("v", 1.3, -2),
    "u": ("v", 0.5, -1),
}

with plots.style():
    figure, ax = plt.subplots(figsize=(6, 2.8))
    for name, (parent, age, row) in NODES.items():
        colour = "C1" if name == "v" else "0.25"
        ax.plot([age, 0], [row, row], color=colour, linewidth=1)
        ax.plot(age, row, "o", color=colour)
        ax.annotate(name, (age, row), xytext=(-12, -3), textcoords="offset points", color=colour)
        if parent:
            ax.plot([age, age], [row, NODES[parent][2]], ":", color=colour, linewidth=1)
    young, old = NODES["w"][1], NODES["p"][1]
    ax.fill_between([young, old], -0.4, 0.4, color="C1", alpha=0.2, linewidth=0)
    ax.text(old, -1.5, "v may move between its parent p\nand its oldest child w", color="C1")
    ax.set(xlim=(5.4, 0), yticks=[], xlabel="Age (dotted: the edge by which a node joined)")
    ax.spines["left"].set_visible(False)
    figure.savefig(Path(__file__).with_suffix(".png"), dpi=130)
