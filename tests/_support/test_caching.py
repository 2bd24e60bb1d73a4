import threading
from concurrent.futures import ThreadPoolExecutor

from norta_core._support.caching import cached_property


def test_two_instances_compute_at_once_and_once_each():
    both_inside = threading.Barrier(2, timeout=30)

    class Slow:
        @cached_property
        def value(self):
            return both_inside.wait()

    instances = [Slow(), Slow()]
    with ThreadPoolExecutor(2) as pool:
        values = list(pool.map(lambda slow: slow.value, instances))
    assert sorted(values) == [0, 1] and [slow.value for slow in instances] == values
