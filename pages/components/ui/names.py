"""Shortening variables' names for axes, headers and tables."""

import os
import re
from collections import Counter, defaultdict
from collections.abc import Sequence

_UNIT = re.compile(r"(?<=\S)\s*(\([^()]*\)|\[[^\[\]]*\])$")
# A word, with the spaces or punctuation that follow it.
_WORD = re.compile(r"[^\s_:/]+[\s_:/]*|[\s_:/]+")
_SHORTEST_PART = 3


def short_names(names: Sequence[str], length: int) -> list[str]:
    """Distinct names as distinct labels of at most `length` characters, which should be 6 or more.

    Names that all fit are left alone. Otherwise what they share goes first: a unit in brackets,
    and words that begin or end them all. Pass all of a spec's names, even to show only a few, so
    that a label stands for one variable only. The labels are plain text, still to be escaped.

    >>> short_names(["Mechanical equipment (EUR k)", "Piling (EUR k)"], 16)
    ['Mechanical equi…', 'Piling']
    >>> short_names(["Mechanical equipment", "Mechanical installation", "Piling"], 11)
    ['Mec…equipm…', 'Mec…instal…', 'Piling']
    """
    if all(len(name) <= length for name in names):
        return list(names)
    labels = _cut(_without_shared_words(_without_shared_units(names)), length)
    return _numbered_where_equal(labels, length)


def _without_shared_units(names: Sequence[str]) -> list[str]:
    matches = [_UNIT.search(name) for name in names]
    uses = Counter(match[1] for match in matches if match)
    bare = [
        name[: match.start()] if match and uses[match[1]] > 1 else name
        for name, match in zip(names, matches, strict=True)
    ]
    # "Steel (tonnes)" and "Steel (EUR)" need their units.
    count = Counter(bare)
    return [short if count[short] == 1 else name for short, name in zip(bare, names, strict=True)]


def _without_shared_words(names: Sequence[str]) -> list[str]:
    """The names without the words that begin or end all of them. Each keeps at least one."""
    words = [_WORD.findall(name) for name in names]
    for end in (0, -1):
        while len(words) > 1 and min(map(len, words)) > 1 and len({w[end] for w in words}) == 1:
            for name_words in words:
                name_words.pop(end)
    return ["".join(name_words).rstrip(" _:/") or "".join(name_words) for name_words in words]


def _cut(names: Sequence[str], length: int) -> list[str]:
    """Cut each name's end. Names that would then read alike lose their common middle instead."""
    labels = [name if len(name) <= length else name[: length - 1].rstrip() + "…" for name in names]
    positions = defaultdict(list)
    for position, label in enumerate(labels):
        positions[label].append(position)
    for alike in positions.values():
        if len(alike) > 1:
            parted = _parted([names[position] for position in alike], length)
            for position, label in zip(alike, parted, strict=True):
                labels[position] = label
    return labels


def _parted(names: Sequence[str], length: int) -> list[str]:
    """Labels for names with a long common start: a little of that start, then where they differ."""
    start = os.path.commonprefix(names)  # noqa: RUF071, RUF100 - By character is what is meant.
    whole_words = len(re.sub(r"[^\s_:/]*$", "", start))
    longest_head = length - 1 - _SHORTEST_PART
    for skipped in (whole_words, len(start)):
        if skipped < _SHORTEST_PART:
            continue
        rests = [name[skipped:] for name in names]
        if all(rests):
            rests = _without_shared_words(rests)
        room_for_head = length - 1 - max(map(len, rests))
        head = start[: min(max(room_for_head, _SHORTEST_PART), longest_head, skipped)].rstrip()
        room = length - 1 - len(head)
        if room < _SHORTEST_PART:
            break
        labels = [f"{head}…{rest.lstrip('…')}" for rest in _cut(rests, room)]
        if len(set(labels)) == len(labels):
            return labels
    return [name[: length - 1] + "…" for name in names]


def _numbered_where_equal(labels: Sequence[str], length: int) -> list[str]:
    """The last resort: a label that is not alone ends in its variable's number."""
    numbered = list(labels)
    while len(set(numbered)) < len(numbered):
        count = Counter(numbered)
        for position, label in enumerate(numbered):
            if count[label] > 1:
                ending = f"#{position + 1}"
                numbered[position] = labels[position][: max(length - len(ending), 0)] + ending
    return numbered
