"""Walker's alias method: a draw among k outcomes in a time that does not grow with k."""

import numpy as np

from norta_core._support.matrices import Array, Indices

# A slot this near to full counts as full. Otherwise the last digits of equal probabilities, which
# differ between processors, would decide the table, and so the rows that a seed gives.
_FULL_SLOT_TOLERANCE = 1e-11


class AliasTable:
    """k equally likely slots. Slot i gives outcome i with the chance `kept[i]`, else `other[i]`."""

    def __init__(self, probabilities: Array) -> None:
        shares = probabilities * (len(probabilities) / probabilities.sum())
        self.other = np.arange(len(shares))
        underfull = np.flatnonzero(shares < 1 - _FULL_SLOT_TOLERANCE).tolist()
        overfull = np.flatnonzero(shares > 1 + _FULL_SLOT_TOLERANCE).tolist()
        kept = shares.tolist()
        while underfull and overfull:
            slot, donor = underfull.pop(), overfull[-1]
            self.other[slot] = donor
            kept[donor] -= 1 - kept[slot]
            if kept[donor] <= 1 + _FULL_SLOT_TOLERANCE:
                underfull.append(overfull.pop())
        self.kept = np.array(kept)

    def __call__(self, uniform: Array) -> Indices:
        scaled = uniform * len(self.kept)
        slot = np.minimum(scaled.astype(np.intp), len(self.kept) - 1)
        return np.where(scaled - slot < self.kept[slot], slot, self.other[slot])
