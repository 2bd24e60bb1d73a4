"""Reading and writing files, at a usual size and at ten times it, beside pandas."""

import ctypes
import io
import multiprocessing
import tempfile
import time
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import TypeAlias

import numpy as np
import pandas as pd

from benchmarks.timing import print_table
from norta_core import Spec, fit, marginal, read_matrix, spec_from_data, write_samples
from norta_core.files import load_spec, matrix_csv, read_data
from norta_core.model import Model
from norta_core.spec_format import to_json
from norta_core.targets.patterns import equal_correlation

Work: TypeAlias = Callable[[], object]
Case: TypeAlias = Callable[[int], tuple[str, Work, Work]]  # From a scale: its size, ours, the peer.


def _model() -> Model:
    marginals = [marginal("lognorm", s=0.5), marginal("poisson", mu=3)] * 5
    return fit(Spec(marginals, equal_correlation(10, 0.3)))


def _samples(n: int, kind: str) -> bytes:
    file = io.BytesIO()
    write_samples(file, _model(), n, seed=1, format=kind)
    return file.getvalue()


def _matrix(scale: int) -> tuple[str, Work, Work]:
    d = round(200 * scale**0.5)
    data = matrix_csv(np.corrcoef(np.random.default_rng(0).normal(size=(d, 50)))).encode()
    return f"{d} × {d}", partial(read_matrix, data), lambda: pd.read_csv(io.BytesIO(data))


def _data(kind: str, rows: int, scale: int) -> tuple[str, Work, Work]:
    data, peer = _samples(rows * scale, kind), {"csv": pd.read_csv, "xlsx": pd.read_excel}[kind]
    return f"{rows * scale:,} × 10", partial(read_data, data), lambda: peer(io.BytesIO(data))


def _mixed_file(scale: int) -> tuple[str, Work, Work]:
    """From the disk, with rounded numbers, gaps and a column of text, as real data come."""
    frame = pd.DataFrame(_model().sample(50_000 * scale, 1).round(2)).add_prefix("x")
    frame["site"] = np.random.default_rng(0).choice(["North", "South", "East"], len(frame))
    frame.iloc[::50, 0] = np.nan
    folder = tempfile.TemporaryDirectory()  # It lasts as long as the two functions below.
    frame.to_csv(Path(folder.name, "data.csv"), index=False)
    return (
        f"{len(frame):,} × 11",
        lambda: read_data(Path(folder.name, "data.csv")),
        lambda: pd.read_csv(Path(folder.name, "data.csv")),
    )


def _estimate(scale: int) -> tuple[str, Work, Work]:
    data = _samples(20_000 * scale, "csv")
    return (
        f"{20_000 * scale:,} × 10",
        partial(spec_from_data, data),
        lambda: pd.read_csv(io.BytesIO(data)).corr("spearman"),
    )


def _spec(scale: int) -> tuple[str, Work, Work]:
    data = to_json(spec_from_data(_samples(10_000 * scale, "csv")).to_dict()).encode()
    return (
        f"{len(data) / 1e6:.1f} MB",
        partial(load_spec, data),
        lambda: pd.read_json(io.BytesIO(data), typ="series", precise_float=True),
    )


def _written(kind: str, rows: int, scale: int) -> tuple[str, Work, Work]:
    model, n = _model(), rows * scale
    method = {"csv": "to_csv", "parquet": "to_parquet", "xlsx": "to_excel"}[kind]
    return (
        f"{n:,} × 10",
        lambda: write_samples(io.BytesIO(), model, n, seed=1, format=kind),
        lambda: getattr(pd.DataFrame(model.sample(n, 1)).rename(columns=str), method)(io.BytesIO()),
    )


CASES: dict[str, Case] = {
    "Read a matrix": _matrix,
    "Read CSV data": partial(_data, "csv", 50_000),
    "Read a CSV file with text": _mixed_file,
    "Read xlsx data": partial(_data, "xlsx", 2_000),
    "Spec from CSV data": _estimate,
    "Open a spec file": _spec,
    "Sample to CSV": partial(_written, "csv", 20_000),
    "Sample to Parquet": partial(_written, "parquet", 100_000),
    "Sample to xlsx": partial(_written, "xlsx", 2_000),
}


def _megabytes(field: str) -> float:
    line = next(x for x in Path("/proc/self/status").read_text().splitlines() if field in x)
    return int(line.split()[1]) / 1000


def _measure(name: str, scale: int, side: int) -> tuple[str, float, float]:
    """In a process of its own: the size, the CPU seconds and the peak of extra memory."""
    warnings.simplefilter("ignore")
    CASES[name](1)[1 + side]()  # type: ignore[operator]
    size, *works = CASES[name](scale)
    ctypes.CDLL(None).malloc_trim(0)
    Path("/proc/self/clear_refs").write_text("5")  # Forgets the peak of the preparations.
    before, start = _megabytes("VmRSS"), time.process_time()
    works[side]()
    return size, time.process_time() - start, _megabytes("VmHWM") - before


def _rows() -> Iterator[list[object]]:
    with multiprocessing.get_context("fork").Pool(1, maxtasksperchild=1) as pool:
        for name in CASES:
            for scale in (1, 10):
                ours, peer = (pool.apply(_measure, (name, scale, side)) for side in (0, 1))
                memory = round(ours[2]), round(peer[2])
                yield [name, ours[0], ours[1], peer[1], ours[1] / peer[1], *memory]


def main() -> None:
    if not Path("/proc/self/clear_refs").exists():
        raise SystemExit("This benchmark measures memory as Linux reports it.")
    header = ["Job", "Size", "CPU s", "pandas s", "Time ÷ pandas", "Extra MB", "pandas MB"]
    print_table("Files", header, _rows())


if __name__ == "__main__":
    main()
