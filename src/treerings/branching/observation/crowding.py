"""Whether the dates cover only a part of the tree's time, as when the latest are not yet entered.

The model takes dates to be missing at random. If they are not, it squeezes the undated nodes
against the first or the last date, and hiding known dates cannot show that.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import rel_entr

from ..._types import Floats


class Sign(NamedTuple):
    """Cells lack dates if their dated share is below `part` of the others', by this evidence."""

    part: float
    log_ratio: float


GLARING, SLIGHT = Sign(1 / 3, 10), Sign(0.8, 4)


def bare_beginning(dated: Floats, nodes: Floats, sign: Sign) -> float | None:
    """From counts by cell: if the first cells lack dates, the undated share of the other cells."""
    # By side of the cut, dated or not, and cut between two cells.
    before = np.array([dated, np.maximum(nodes - dated, 0)]).cumsum(axis=1)
    table = np.array([before, before[:, -1:] - before]) + 1e-9
    sizes = table.sum(axis=1)
    if_alike = sizes[:, None] * table.sum(axis=0) / sizes.sum(axis=0)
    first_share, other_share = table[:, 0] / sizes
    log_ratio = rel_entr(table, if_alike).sum(axis=(0, 1))
    # One node past the last date is undated by definition, and so is no sign.
    log_ratio[(first_share >= sign.part * other_share) | (table[0, 1] < 1.5)] = 0
    cut = int(log_ratio.argmax())
    if log_ratio[cut] < sign.log_ratio:
        return None
    return float((table[1, 1, cut] + 0.5) / (sizes[1, cut] + 1))
