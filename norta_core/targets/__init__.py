"""Help in writing a target correlation matrix, and in mending one that fails."""

from norta_core.targets.mending import Conflict, Mend, find_conflict, find_mends
from norta_core.targets.room import EntryRange, entry_range

__all__ = ["Conflict", "EntryRange", "Mend", "entry_range", "find_conflict", "find_mends"]
