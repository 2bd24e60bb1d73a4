"""What was released keeps its names and arguments, and `help()` explains all that is public."""

import importlib
import inspect
from pathlib import Path

import pytest

import norta_core

# Each line is MODULE:NAME, then its positional parameters, then "*" and its keyword-only ones.
RELEASED = (Path(__file__).parent / "cases" / "released-names.txt").read_text().splitlines()
FUNCTIONS = [name for name in norta_core.__all__ if inspect.isfunction(getattr(norta_core, name))]


def resolve(path):
    module, _, qualified = path.partition(":")
    name, _, attribute = qualified.partition(".")
    found = getattr(importlib.import_module(module), name)
    if not attribute:
        return found
    if any(attribute in getattr(base, "__annotations__", {}) for base in found.__mro__):
        return None  # It is set on each instance.
    return getattr(found, attribute)


def test_every_released_name_and_argument_remains():
    for line in RELEASED:
        positional, _, keyword_only = line.partition("*")
        path, *names = positional.split()
        found = resolve(path)
        if names or keyword_only:
            signature = inspect.signature(found)
            assert list(signature.parameters)[: len(names)] == names, path
            signature.bind(*names, **dict.fromkeys(keyword_only.split()))


@pytest.mark.parametrize("name", FUNCTIONS)
def test_help_describes_each_parameter_and_gives_an_example(name):
    function = getattr(norta_core, name)
    signature, text = inspect.signature(function), inspect.getdoc(function)
    described = text.partition("Parameters\n---")[2]
    assert [parameter for parameter in signature.parameters if parameter not in described] == []
    assert ">>>" in text
    assert "Returns\n---" in text or signature.return_annotation in (None, "None")
    assert len(str(signature)) < 500


def test_every_public_class_has_a_docstring_of_its_own():
    classes = filter(inspect.isclass, (getattr(norta_core, name) for name in norta_core.__all__))
    for public in classes:
        assert public.__doc__ and not public.__doc__.startswith(f"{public.__name__}("), public
