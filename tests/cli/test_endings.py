"""However the command ends, it leaves no traceback and no part of a file."""

import errno
import io
import signal
import subprocess
import sys
import time
from types import SimpleNamespace

import pytest

import norta_core
from norta_core import example
from norta_core.cli import main
from norta_core.model import Model


@pytest.fixture
def endless(pytestconfig, tmp_path):
    example("project-cost").save(tmp_path / "spec.json")

    def start(*options):
        command = [sys.executable, "-m", "norta_core", "sample", tmp_path / "spec.json", *options]
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
        return subprocess.Popen(command, cwd=pytestconfig.rootpath, **pipes)

    return start


def test_an_endless_stream_ends_quietly_with_its_reader(endless):
    with endless("-n", "1e12") as process:
        assert len(process.stdout.read(100_000)) == 100_000
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 0)


@pytest.mark.skipif(sys.platform == "win32", reason="Windows ends a process without telling it")
def test_a_terminated_command_leaves_the_old_file_and_no_draft(endless, tmp_path):
    output = tmp_path / "out.xlsx"
    output.write_text("old")
    with endless("-n", "2e7", "-o", output) as process:
        while process.poll() is None and not any(p.stat().st_size for p in tmp_path.glob("*.part")):
            time.sleep(0.02)
        process.terminate()
        assert (process.stderr.read(), process.wait()) == (b"", -signal.SIGTERM)
    assert {path.name for path in tmp_path.iterdir()} == {"spec.json", output.name}
    assert output.read_text() == "old"


def test_writing_a_file_gives_the_signals_back(norta):
    before = signal.getsignal(signal.SIGTERM)
    assert norta("sample project-cost.json -n 5 -o out.csv")[0] == 0
    assert signal.getsignal(signal.SIGTERM) == before


def test_running_out_of_memory_is_one_line(norta, monkeypatch, tmp_path):
    def blocks(*_, **__):
        yield from ()
        raise MemoryError

    monkeypatch.setattr(Model, "blocks", blocks)
    status, _, err = norta("sample project-cost.json -n 5 -o out.csv")
    assert status == 2 and err.count("\n") == 1 and "Out of memory" in err
    assert {path.suffix for path in tmp_path.iterdir()} == {".json"}


@pytest.mark.parametrize(("code", "status"), [(errno.EINVAL, 0), (errno.ENOSPC, 2)])
def test_a_closed_pipe_on_windows_is_no_error_but_a_full_disk_is(norta, monkeypatch, code, status):
    class Failing(io.RawIOBase):
        def write(self, _):
            raise OSError(code, "failed")

    with monkeypatch.context() as patch:
        patch.setattr(sys, "stdout", SimpleNamespace(buffer=Failing()))
        assert main(["sample", "project-cost.json", "-n", "5"]) == status


def test_the_version_is_printed(capsys):
    with pytest.raises(SystemExit, match="0"):
        main(["--version"])
    assert capsys.readouterr().out == f"norta {norta_core.__version__}\n"
