import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from norta_core._support.caching import bounded_cache, cached_property, size_in_bytes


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


def test_a_bounded_cache_drops_the_least_recently_used_by_size():
    computed = []

    @bounded_cache(megabytes=1)
    def zeros(name, kilobytes):
        computed.append(name)
        return {"nested": [np.zeros(125 * kilobytes)]}

    for name in "abacab":
        zeros(name, 400)
    assert computed == list("abcb")
    zeros("too large to keep", 2000)
    assert 800_000 < zeros.bytes_held <= 1_000_000


def test_a_view_weighs_as_much_as_the_array_it_keeps_alive():
    assert size_in_bytes(np.zeros(100_000)[:3]) > 800_000
