"""Walker's alias method: a draw among k outcomes in a time that does not grow with k."""

import numpy as np

from norta_core._support.matrices import Array, Indices


class AliasTable:
    """k equally likely slots, each shared by its own outcome and at most one other."""

    def __init__(self, probabilities: Array) -> None:
        share = probabilities * (len(probabilities) / probabilities.sum())
        self.other = np.arange(len(share))
        small = np.flatnonzero(share < 1 - 1e-14).tolist()
        large = np.flatnonzero(share > 1).tolist()
        kept = share.tolist()
        while small and large:
            short, ample = small.pop(), large[-1]
            self.other[short] = ample
            kept[ample] -= 1 - kept[short]
            if kept[ample] < 1:
                small.append(large.pop())
        self.kept = np.array(kept)

    def __call__(self, uniform: Array) -> Indices:
        scaled = uniform * len(self.kept)
        slot = np.minimum(scaled.astype(np.intp), len(self.kept) - 1)
        return np.where(scaled - slot < self.kept[slot], slot, self.other[slot])
