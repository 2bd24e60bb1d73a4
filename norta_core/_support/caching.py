"""A `cached_property` that never makes one thread wait for another."""

import functools
from contextlib import nullcontext
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from functools import cached_property as cached_property  # noqa: TID251
else:

    class cached_property(functools.cached_property):  # noqa: TID251
        # Python 3.11 shares one lock among all instances: one slow spec would stall every user.
        def __init__(self, function: Any) -> None:
            super().__init__(function)
            self.lock = nullcontext()
