"""Runs of the user's own small notebooks: skipping, failing, and being killed."""

import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import psutil
import pytest

from scrbook.cli import main
from support import contents, prose, write_notebook

COMMAND = [sys.executable, "-m", "scrbook", "run"]


@pytest.fixture(autouse=True)
def elsewhere(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_a_run_is_skipped_only_while_its_contents_are_unchanged(tmp_path, capsys):
    def rebuilt(*more):
        assert main(["run", "mine.ipynb", *more]) == 0
        return "unchanged" not in capsys.readouterr().out

    cells = ['file = "in.txt"\nlast_year = 2020\nn = 1', "print(open(file).read() * n)"]
    write_notebook(tmp_path / "mine.ipynb", *cells)
    (tmp_path / "in.txt").write_text("first")
    assert rebuilt()
    os.utime("in.txt", (0, 0))
    assert not rebuilt()
    assert not rebuilt("-p", "n", "1")
    assert rebuilt("--force")
    (tmp_path / "in.txt").write_text("other")
    os.utime("in.txt", (0, 0))
    assert rebuilt()
    (tmp_path / "reports/mine/2020/report.docx").unlink()
    assert rebuilt()
    write_notebook(tmp_path / "mine.ipynb", *cells, "'more'")
    assert rebuilt()
    assert rebuilt("-p", "n", "2")
    assert "otherother" in prose(tmp_path / "reports/mine/2020")


def test_one_failure_stops_nothing_else_and_keeps_the_last_result(tmp_path, capsys):
    write_notebook(
        tmp_path / "n.ipynb",
        'how = "well"\nlast_year = 2020',
        "import os, sys\neval(how) if how != 'well' else 0",
    )
    config = "".join(
        f'runs.{name}.report = "n.ipynb"\n' for name in ("good", "raises", "exits", "dies", "misspelt")
    )
    (tmp_path / "scrbook.toml").write_text(config)
    assert main(["run", "raises"]) == 0
    before = contents(tmp_path / "reports/raises")
    faults = {"raises": "1/0", "exits": "sys.exit()", "dies": "os._exit(1)"}
    config += "".join(f'runs.{name}.parameters.how = "{how}"\n' for name, how in faults.items())
    (tmp_path / "scrbook.toml").write_text(config + "runs.misspelt.parameters.hw = 1")
    assert main(["run"]) == 1
    error = capsys.readouterr().err
    assert all(
        part in error for part in ("ZeroDivisionError", "called sys.exit()", "Python stopped", 'mean "how"')
    )
    assert sorted(path.parent.name for path in tmp_path.glob("reports/*/2020")) == ["good", "raises"]
    assert contents(tmp_path / "reports/raises") == before
    assert (tmp_path / "reports/index.html").read_text(encoding="utf-8").count("The last attempt failed") == 4


def test_an_earlier_years_record_is_not_replaced_by_accident(tmp_path, capsys):
    write_notebook(tmp_path / "n.ipynb", "last_year = 2020\nn = 1", "n")
    assert main(["run", "n.ipynb"]) == main(["run", "n.ipynb", "-p", "last_year", "2021"]) == 0
    before = contents(tmp_path / "reports/n/2020")
    assert main(["run", "n.ipynb", "-p", "n", "2"]) == 2
    assert "an earlier year's record" in capsys.readouterr().err
    assert contents(tmp_path / "reports/n/2020") == before


def test_two_commands_at_once_build_it_once(tmp_path):
    write_notebook(
        tmp_path / "n.ipynb", "last_year = 2020", "print('x', file=open('runs.log', 'a'), flush=True)"
    )
    both = [subprocess.Popen([*COMMAND, "n.ipynb"]) for _ in range(2)]
    assert [process.wait() for process in both] == [0, 0]
    assert (tmp_path / "runs.log").read_text().split() == ["x"]


def alive(process):
    try:
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def wait_until(condition):
    """The limit only keeps a broken run from hanging the suite."""
    for _ in range(6000):
        if found := condition():
            return found
        time.sleep(0.02)
    pytest.fail("It never happened.")


@pytest.mark.skipif(os.name != "posix", reason="sends POSIX signals")
@pytest.mark.parametrize(
    ("name", "moment", "draft"),
    [
        ("SIGKILL", "starting", False),
        ("SIGKILL", "busy", False),
        ("SIGTERM", "busy", False),
        ("SIGINT", "starting", False),
        ("SIGKILL", "busy", True),
        ("SIGINT", "busy", True),
    ],
)
def test_a_killed_run_leaves_no_kernel_and_no_folder(request, tmp_path, name, moment, draft):
    write_notebook(tmp_path / "n.ipynb", "last_year = 2020", "open('busy', 'w').close()\nwhile True: pass")
    # A suite started in a shell's background would pass on its deafness to Ctrl+C.
    runner = psutil.Popen(
        [*COMMAND, "n.ipynb", *["--draft"] * draft],
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    request.addfinalizer(lambda: alive(runner) and runner.kill())
    kernels = wait_until(
        lambda: [child for child in runner.children() if alive(child) and "-P" in child.cmdline()]
    )
    (scratch,) = (Path(word) for word in kernels[0].cmdline() if Path(word).name.startswith("scrbook-"))
    assert scratch.is_dir()
    wait_until(lambda: moment == "starting" or (tmp_path / "busy").exists())
    runner.send_signal(getattr(signal, name))
    assert runner.wait(120) != 0
    wait_until(lambda: not any(map(alive, kernels)))
    assert not [*tmp_path.glob("reports/**/n"), *tmp_path.glob("reports/.scrbook/*.failed")]
    assert not scratch.exists()
