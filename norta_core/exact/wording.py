"""A spec's variables inside a sentence."""

from collections.abc import Iterable

from norta_core._support.wording import listed
from norta_core.spec import Spec


def named(spec: Spec, variables: Iterable[int] | None = None) -> str:
    """The names of the variables at these positions, or of all of them."""
    if variables is None:
        return listed(spec.names)
    return listed(spec.names[i] for i in variables)
