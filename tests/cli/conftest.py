import pytest

from norta_core import example
from norta_core.cli import main


@pytest.fixture
def norta(capsysbinary, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("project-cost", "li-hammond", "lognormals", "singular"):
        example(name).save(f"{name}.json")

    def run(line):
        status = main(line.split())
        return status, *(stream.decode() for stream in capsysbinary.readouterr())

    return run
