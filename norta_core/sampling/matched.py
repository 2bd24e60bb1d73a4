"""Matched rows: a Latin hypercube, reordered until its own correlations are the target."""

from collections.abc import Callable, Iterable, Iterator, Sequence

import numpy as np
from scipy.special import ndtr

from norta_core._support.matrices import Array, Indices, smallest_eigenvalue
from norta_core._support.wording import number, plural
from norta_core.sampling.pooling import PooledKendall, PooledMoments
from norta_core.sampling.rearranging.arrangement import scores_of
from norta_core.sampling.rearranging.search import TOLERANCE, Rearranged, rearrange
from norta_core.spec import Spec

NO_CLOSER_ORDER = "No closer order was found: the rows are too few, or the target is out of reach."
NOT_INDEPENDENT = (
    "Matched rows are not independent of each other: right for a risk model or teaching data, "
    "wrong for a power study."
)
_AIMED_AT_REPAIR = "The target is out of reach, so they aim at the repaired model's correlations."
_BLOCK_VALUES = 2**22
_LEAST_ROWS_PER_VARIABLE = 8  # A block needs several times more rows than variables.
_EQUAL = 1e-9  # Correlations, and eigenvalues, this close are the same.
_CLEARLY_NEARER = 4


def allowed_miss(n: int) -> float:
    """The largest miss that passes without a warning. Few rows cannot do much better."""
    return 2e-3 if n < 1000 else 1e-3


def block_count(d: int, n: int) -> int:
    """The number of blocks, of nearly equal length, in which n rows are matched."""
    return -(-n // max(_BLOCK_VALUES // d, _LEAST_ROWS_PER_VARIABLE * d))


def plainly_impossible(spec: Spec) -> bool:
    """Whether the target fails a test that needs no search."""
    return len(spec.matching.beyond_bounds) > 0 or smallest_eigenvalue(spec.correlation) < -_EQUAL


def matched_blocks(
    spec: Spec,
    achieved: Array,
    latin_scores: Iterable[Array],
    values_of: Callable[[Array], Array],
    n: int,
    report: Callable[[str], None],
) -> Iterator[Array]:
    """Blocks (d, rows) of values, from the normal scores of a model with `achieved` correlations.

    If all n rows together miss the target, `report` gets a sentence before the last block.
    """
    count = block_count(spec.d, n)
    impossible = plainly_impossible(spec)
    aim = achieved if impossible else spec.correlation
    # Ranks within a block would not be those of the whole sample, so blocks get scores instead.
    on_scores = count > 1 and spec.measure in ("spearman", "rank_cdf")
    measure = "pearson" if on_scores else spec.measure
    so_far = PooledKendall(spec.d) if measure == "kendall" else PooledMoments(spec.d)
    sizes = (len(range(block, n, count)) for block in range(count))
    for block, z in enumerate(_regrouped(latin_scores, sizes)):
        order = np.argsort(z)
        z.sort()
        values = values_of(z)
        values.sort()  # Interpolation may turn two nearly equal values round.
        scores = _rank_scores(z, values, spec.measure) if on_scores else values
        del z
        rows = rearrange(scores, order, so_far.next_aim(aim, scores), measure)
        if block == 0 and not impossible:
            instead = _repaired_instead(spec, achieved, rows, scores, order, measure)
            if instead:
                rows, aim, impossible = instead, achieved, True
        so_far.add(rows.correlation, scores)
        if block == count - 1 and n > 1:
            miss = miss_sentence(so_far.correlation, spec.correlation, spec.names, n)
            if miss:
                report(f"{miss} {_AIMED_AT_REPAIR if impossible else NO_CLOSER_ORDER}")
        yield rows.place(values)


def miss_sentence(found: Array, target: Array, names: Sequence[str], n: int) -> str | None:
    """How far n rows with the correlations `found` miss `target`, if that is worth saying."""
    misses = np.abs(found - target)
    i, j = sorted(divmod(int(misses.argmax()), len(names)))
    if misses[i, j] <= allowed_miss(n):
        return None
    return (
        f"The correlations of these {plural(n, 'row')} miss the target by up to "
        f"{number(misses[i, j], 2)}, for {names[i]} and {names[j]}."
    )


def _repaired_instead(
    spec: Spec, achieved: Array, rows: Rearranged, scores: Array, order: Indices, measure: str
) -> Rearranged | None:
    """Rows matched to a repaired model, if the rows aimed at the target show it to be out of reach.

    They do if they gain little on the repair, or break an entry that it kept, such as a lock,
    although the same values can be matched to the repair: then the rows were not too few.
    """
    repair_errors = np.abs(achieved - spec.correlation)
    if repair_errors.max() <= TOLERANCE:
        return None
    misses = np.abs(rows.correlation - spec.correlation)
    allowed = max(allowed_miss(scores.shape[1]), 1 / scores.shape[1])
    kept = repair_errors <= _EQUAL
    gained_little = misses.max() > max(allowed, repair_errors.max() / _CLEARLY_NEARER)
    if misses[kept].max() > allowed:
        judged = kept
    elif gained_little and measure != "kendall":  # The search for τ is too weak to be evidence.
        judged = np.ones_like(kept)
    else:
        return None
    repaired = rearrange(scores, order, achieved, measure)
    repaired_misses = np.abs(repaired.correlation - achieved)
    if _CLEARLY_NEARER * repaired_misses[judged].max() < misses[judged].max():
        return repaired
    return None


def _rank_scores(sorted_z: Array, sorted_values: Array, measure: str) -> Array:
    """Ranks in the whole sample, as shares. Without ties, a value's stratum gives its rank."""
    scores = ndtr(sorted_z)
    tied = (sorted_values[:, 1:] == sorted_values[:, :-1]).any(axis=1)
    scores[tied] = scores_of(sorted_values[tied], measure)
    return scores


def _regrouped(blocks: Iterable[Array], sizes: Iterable[int]) -> Iterator[Array]:
    """The same rows, in new arrays (d, size)."""
    stream = iter(blocks)
    waiting: list[Array] = []
    for size in sizes:
        while sum(block.shape[1] for block in waiting) < size:
            waiting.append(next(stream))
        joined = np.hstack(waiting)
        waiting = [joined[:, size:].copy()]
        yield np.ascontiguousarray(joined[:, :size])
