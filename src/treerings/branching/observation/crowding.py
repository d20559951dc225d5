"""Whether the dates cover only a part of the tree's time, as when the latest are not yet entered.

The model takes dates to be missing at random. If they are not, it squeezes the undated nodes
against the first or the last date, and hiding known dates cannot show that.
"""

import numpy as np
from scipy.special import rel_entr

from ..._types import Floats, Ints

# A log likelihood ratio that chance seldom reaches, even at the best of all cuts.
UNLIKELY = 4


def bare_beginning(dated: Ints, nodes: Floats, bare: float) -> float | None:
    """From counts by cell: if the first cells lack dates, the undated share of the other cells.

    They lack them if their dated share is clearly lower, and below `bare` times the others'.
    """
    # By side of the cut, dated or not, and cut between two cells.
    before = np.array([dated, np.maximum(nodes - dated, 0)]).cumsum(axis=1)
    table = np.array([before, before[:, -1:] - before]) + 1e-9
    sizes = table.sum(axis=1)
    if_alike = sizes[:, None] * table.sum(axis=0) / sizes.sum(axis=0)
    first_share, other_share = table[:, 0] / sizes
    log_ratio = np.where(first_share < bare * other_share, rel_entr(table, if_alike).sum((0, 1)), 0)
    cut = int(log_ratio.argmax())
    return (
        float((table[1, 1, cut] + 0.5) / (sizes[1, cut] + 1)) if log_ratio[cut] > UNLIKELY else None
    )
