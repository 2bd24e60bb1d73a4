"""The manual's examples run, and its links lead somewhere."""

import doctest
import importlib
import pkgutil
import re
from pathlib import Path

import pytest

import norta_core

ROOT = Path(__file__).parents[1]
TEXTS = {
    path: path.read_text(encoding="utf-8")
    for path in [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
}
EXAMPLE = re.compile(r"^```python\n(.*?)^```", re.S | re.M)
WITH_EXAMPLES = [path for path, text in TEXTS.items() if EXAMPLE.search(text)]


@pytest.mark.filterwarnings("ignore::norta_core.NortaWarning")
@pytest.mark.parametrize("path", WITH_EXAMPLES, ids=lambda path: path.name)
def test_examples_run(path, tmp_path, monkeypatch):
    """Blocks share one namespace. Those written with >>> must also give the output shown."""
    monkeypatch.chdir(tmp_path)
    namespace = {}
    for block in EXAMPLE.findall(TEXTS[path]):
        if block.startswith(">>>"):
            test = doctest.DocTestParser().get_doctest(block, namespace, path.name, str(path), 0)
            runner = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS)
            assert runner.run(test, clear_globs=False).failed == 0
            namespace = test.globs
        else:
            exec(compile(block, path.name, "exec"), namespace)


def test_docstring_examples(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = [module.name for module in pkgutil.walk_packages(norta_core.__path__, "norta_core.")]
    results = [
        doctest.testmod(importlib.import_module(name)) for name in names if "__main__" not in name
    ]
    assert sum(r.failed for r in results) == 0 < sum(r.attempted for r in results)


def anchors(text):
    headings = re.findall(r"^#+ (.*)", text, flags=re.M)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def test_links_lead_somewhere():
    for path, text in TEXTS.items():
        prose = re.sub(r"```.*?```|`[^`\n]*`", "", text, flags=re.S)
        for link in re.findall(r"\]\((?!https?:)([^)]+)", prose):
            file, _, anchor = link.partition("#")
            target = (path.parent / file).resolve() if file else path
            assert target.exists(), f"{path.name} links to {link}"
            if anchor:
                assert anchor in anchors(TEXTS[target]), f"{path.name} links to {link}"


def test_every_public_name_is_in_the_manual():
    api = TEXTS[ROOT / "docs" / "api.md"]
    assert [name for name in norta_core.__all__ if not re.search(rf"`{name}\b", api)] == []
