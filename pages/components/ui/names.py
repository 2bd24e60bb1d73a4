"""Shortening variables' names for axes, headers and tables."""

import os
import re
from collections import Counter, defaultdict
from collections.abc import Sequence

_UNIT = re.compile(r"(?<=\S)\s*(\([^()]*\)|\[[^\[\]]*\])$")
# A word, with the spaces or punctuation that follow it.
_WORD = re.compile(r"[^\s_:/]+[\s_:/]*|[\s_:/]+")
_LETTERS = re.compile(r"[^\W\d_]+")
_SHORTEST_PART = 3
_LONGEST_ABBREVIATION = 7


def short_names(names: Sequence[str], length: int) -> list[str]:
    """Distinct names as distinct labels of at most `length` characters, which should be 6 or more.

    Names that all fit are left alone. Otherwise what they share goes first: a unit in brackets,
    and words that are in all of them. Pass all of a spec's names, even to show only a few, so
    that a label stands for one variable only. The labels are plain text, still to be escaped.

    >>> short_names(["Mechanical equipment (EUR k)", "Piling (EUR k)"], 16)
    ['Mechanical equi…', 'Piling']
    >>> short_names(["Mechanical equipment", "Mechanical installation", "Piling"], 11)
    ['Mecha. equ…', 'Mecha. ins…', 'Piling']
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
    """The names without the words that all of them have, as long as they stay distinct."""
    if len(names) < 2:
        return list(names)
    words = [_WORD.findall(name) for name in names]
    shared = set.intersection(*({_bare(word) for word in own} for own in words))
    rests = [_bare("".join(word for word in own if _bare(word) not in shared)) for own in words]
    if all(rests) and len(set(rests)) == len(rests):
        return rests
    return list(names)


def _bare(text: str) -> str:
    return text.strip(" _:/")


def _cut(names: Sequence[str], length: int) -> list[str]:
    """Cut each name's end. Names that would then look alike lose what they share instead."""
    labels = [_start_of(name, length) for name in names]
    positions = defaultdict(list)
    for position, name in enumerate(names):
        positions[_telling_start(name, length)].append(position)
    for group in positions.values():
        alike = [names[position] for position in group]
        if len(alike) > 1 and max(map(len, alike)) > length:
            parted = _abbreviated(alike, length) or _parted(alike, length)
            for position, label in zip(group, parted, strict=True):
                labels[position] = label
    return labels


def _start_of(name: str, length: int) -> str:
    return name if len(name) <= length else name[: length - 1].rstrip() + "…"


def _telling_start(name: str, length: int) -> str:
    """What must differ between labels: a difference in the last letter or two says too little."""
    return name if len(name) <= length else name[: max(length - _SHORTEST_PART, 1)]


def _abbreviated(names: Sequence[str], length: int) -> list[str] | None:
    """Labels whose words are abbreviated no more than it takes to tell them apart, if that can."""
    attempts = [
        [_with_short_words(name, letters) for name in names]
        for letters in range(_LONGEST_ABBREVIATION, _SHORTEST_PART - 1, -1)
    ]
    for visible_part in (_telling_start, _start_of):
        for attempt in attempts:
            if len({visible_part(name, length) for name in attempt}) == len(names):
                return [_start_of(name, length) for name in attempt]
    return None


def _with_short_words(name: str, letters: int) -> str:
    def short(word: re.Match[str]) -> str:
        return word[0] if len(word[0]) <= letters + 1 else word[0][:letters] + "."

    return _LETTERS.sub(short, name)


def _parted(names: Sequence[str], length: int) -> list[str]:
    """Labels for names with a long common start: a little of that start, then where they differ."""
    start = os.path.commonprefix(names)  # noqa: RUF071 - These are not paths.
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
    return [_start_of(name, length) for name in names]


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
