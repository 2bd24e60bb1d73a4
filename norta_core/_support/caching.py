"""Caches that never make one thread wait for another's work, and never grow without bound.

What is computed from a user's data is cached on the object that holds the data, with
`cached_property`, and is freed with it. Only what anyone could compute again belongs in a
`bounded_cache`, which all users share.
"""

import functools
import sys
import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable, Mapping
from contextlib import nullcontext
from types import FunctionType, MethodType, ModuleType
from typing import TYPE_CHECKING, Any, Generic, TypeVar

import numpy as np

from norta_core.limits import MEGABYTE

Result = TypeVar("Result")
_CODE = (type, ModuleType, FunctionType, MethodType, functools.partial)

if TYPE_CHECKING:
    from functools import cached_property as cached_property  # noqa: TID251
else:

    class cached_property(functools.cached_property):  # noqa: TID251
        # Python 3.11 shares one lock among all instances: one slow spec would stall every user.
        def __init__(self, function: Any) -> None:
            super().__init__(function)
            self.lock = nullcontext()


def size_in_bytes(value: object) -> int:
    """The memory that `value` keeps alive, through containers and attributes but not functions."""
    total = 0
    seen: set[int] = set()
    pending = [value]
    while pending:
        item = pending.pop()
        if id(item) in seen:
            continue
        seen.add(id(item))
        total += sys.getsizeof(item)
        if isinstance(item, np.ndarray):
            pending.append(item.base)  # A view keeps the whole of its base.
        elif isinstance(item, Mapping):
            pending.extend(list(item.values()))
        elif isinstance(item, list | tuple | set | frozenset):
            pending.extend(item)
        elif hasattr(item, "__dict__") and not isinstance(item, _CODE):
            pending.extend(list(vars(item).values()))
    return total


class BoundedCache(Generic[Result]):
    """A function's latest results, up to a total size. The least recently used go first.

    A result is weighed when it is stored, with its arguments. `allowance` is added to each, for
    results that go on to cache things of their own.
    """

    def __init__(self, function: Callable[..., Result], max_bytes: int, allowance: int) -> None:
        functools.update_wrapper(self, function)
        self.function = function
        self.max_bytes = max_bytes
        self.allowance = allowance
        self.bytes_held = 0
        self._entries: OrderedDict[Hashable, tuple[Result, int]] = OrderedDict()
        self._lock = threading.Lock()

    def __call__(self, *arguments: Hashable) -> Result:
        with self._lock:
            if arguments in self._entries:
                self._entries.move_to_end(arguments)
                return self._entries[arguments][0]
        result = self.function(*arguments)
        size = size_in_bytes((arguments, result)) + self.allowance
        if size > self.max_bytes:
            return result
        with self._lock:
            if arguments in self._entries:  # Another thread was quicker; all share its result.
                return self._entries[arguments][0]
            self._entries[arguments] = result, size
            self.bytes_held += size
            while self.bytes_held > self.max_bytes:
                _, (_, freed) = self._entries.popitem(last=False)
                self.bytes_held -= freed
        return result

    def cache_clear(self) -> None:
        with self._lock:
            self._entries.clear()
            self.bytes_held = 0


def bounded_cache(
    *, megabytes: float, allowance: int = 0
) -> Callable[[Callable[..., Result]], BoundedCache[Result]]:
    """Like `functools.lru_cache`, for positional arguments, but bounded by size."""
    return lambda function: BoundedCache(function, int(megabytes * MEGABYTE), allowance)
