import threading
import warnings
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from norta_core._support.silence import quietly
from norta_core.errors import RepairWarning

pytestmark = pytest.mark.filterwarnings("error")


def test_foreign_warnings_are_silenced_and_ours_are_not():
    with quietly():
        warnings.warn("from SciPy", RuntimeWarning, stacklevel=1)
        assert np.log(np.zeros(1)) == -np.inf
        with pytest.raises(RepairWarning):
            warnings.warn("ours", RepairWarning, stacklevel=1)


def test_overlapping_threads_leave_everyone_elses_warnings_alone():
    first_in, second_in, first_out = (threading.Event() for _ in range(3))

    def first():
        with quietly():
            first_in.set()
            assert second_in.wait(30)
        first_out.set()
        with pytest.raises(RuntimeWarning):
            warnings.warn("while the other thread is quiet", RuntimeWarning, stacklevel=1)

    def second():
        assert first_in.wait(30)
        with quietly():
            second_in.set()
            assert first_out.wait(30)
            warnings.warn("still quiet", RuntimeWarning, stacklevel=1)

    with ThreadPoolExecutor(2) as pool:
        for done in [pool.submit(first), pool.submit(second)]:
            done.result()
    with pytest.raises(RuntimeWarning):
        warnings.warn("afterwards", RuntimeWarning, stacklevel=1)
