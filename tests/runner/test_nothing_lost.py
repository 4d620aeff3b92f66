"""Whatever is run, killed or interrupted, a finished result stays. A stand-in takes the notebook's place."""

import errno
import itertools
import json
import os
import shutil
import signal
import stat
import tempfile
import threading
from pathlib import Path

import pytest
from filelock import FileLock
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from scrbook.cli import main
from scrbook.results import EXPOSING
from scrbook.runner import build, folders, freshness, process
from scrbook.runner.outputs import templating
from support import contents, record, write_notebook

posix = pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork and POSIX signals")

YEARS = {2001: 5, 2002: 5, 2003: 5}


def executed(run, out, base, progress, stop):
    """As build._execute. The data file holds the number of records in each year."""
    counts = json.loads(Path(run.resolved(run.values["data"])).read_text())
    years = {
        year: {"records": count, "checksum": f"{year}:{count}"}
        for year, count in counts.items()
        if int(year) <= (run.values["last_year"] or 9999)
    }
    result = {
        "format_version": 1,
        "run": run.name,
        "base": run.base,
        "report": "n",
        "title": run.name,
        "headline": f"Run with {run.values['note']}.",
        "created": "2020-01-02T03:04:05+00:00",
        "data_kind": "own",
        "last_data_year": max(map(int, years)),
        "parameters": freshness.portable_values(run),
        "inputs": {"data": {"years": years}},
        "checks": [],
        "figures": {},
        **{key: getattr(run, key) for key in ("draft", "ad_hoc", "confidential")},
    }
    files = {
        "report.html": f"{run.values['note']} {years} {run.draft}".encode(),
        "tables/a.csv": json.dumps(counts).encode(),
    }

    def make_files():
        return files | {"run.json": json.dumps(result | {"files": folders.checksums(files)}).encode()}, []

    return result, make_files


def start(folder, chained=False):
    os.chdir(folder)
    cell = 'data: Path = "years.json"\nlast_year: Optional[int] = None\nnote = "base"\nconfidential = False'
    write_notebook(folder / "n.ipynb", cell)
    fed = 'runs.fed = { report = "n.ipynb", parameters = { data = "run:base/a" } }' if chained else ""
    Path("scrbook.toml").write_text(f'runs.base.report = "n.ipynb"\n{fed}')
    set_years(YEARS)


def set_years(counts):
    Path("years.json").write_text(json.dumps(counts))


@pytest.fixture(autouse=True)
def work(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(build, "_execute", executed)
    # A suite started in a shell's background is deaf to Ctrl+C.
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    start(tmp_path)
    yield
    signal.signal(signal.SIGINT, before)


def run(*words):
    return main(["run", "base", *words])


def reports(pattern):
    return [path.read_bytes() for path in Path("reports").glob(f"{pattern}/report.html")]


def in_a_child(words, event, step, exchange):
    """Run the command, and have `event` happen at its `step`th change to the disk."""
    if child := os.fork():
        return os.waitpid(child, 0)
    try:
        steps, patch = itertools.count(), pytest.MonkeyPatch()
        if not exchange:
            patch.setattr(folders, "_exchange", lambda *_: False)
        for owner, name in [(Path, "write_bytes"), (shutil, "copyfile"), (os, "rename"), (os, "unlink")]:

            def changing(*arguments, real=getattr(owner, name), **options):  # noqa: B008
                if next(steps) == step:
                    if event == "full disk":
                        raise OSError(errno.ENOSPC, "No space left on device")
                    os.kill(os.getpid(), event)
                return real(*arguments, **options)

            patch.setattr(owner, name, changing)
        run(*words)
    finally:
        os._exit(0)


COMMANDS = st.sampled_from(
    [
        "",
        "--force",
        "--draft",
        "-p note a",
        "-p note b --force",
        "-p note a --as case",
        "-p note b --as case --draft",
        "-p last_year 2002 -p note c",
        "fed",
        "fed -p note d",
        "--follow",
        "-p note a --as case --follow",
        "-p note b --as case --follow --draft",
    ]
)
DATA = st.sampled_from([YEARS, YEARS, YEARS | {2003: 6}, YEARS | {2004: 5}, YEARS | {2003: 4, 2031: 1}])
KILL = getattr(signal, "SIGKILL", None)
EVENTS = st.sampled_from([KILL, KILL, signal.SIGINT, "full disk"])


@posix
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
@settings(
    derandomize=True,
    max_examples=25,
    database=None,
    deadline=None,
    suppress_health_check=[HealthCheck.function_scoped_fixture],
)
@given(st.lists(st.tuples(COMMANDS, DATA, EVENTS, st.integers(0, 24)), min_size=3, max_size=6), st.booleans())
def test_no_sequence_of_runs_cases_kills_and_interrupts_loses_a_finished_result(
    tmp_path, monkeypatch, steps, exchange
):
    monkeypatch.setattr(templating, "render", lambda *_, **__: "")  # the index would take most of the time
    start(Path(tempfile.mkdtemp(dir=tmp_path)), chained=True)
    assert run("fed") == 0
    finished = {name: set(reports(f"{name}/*")) for name in ("base", "fed")}
    for command, years, event, step in steps:
        set_years(years)
        before = {name: contents(Path("reports", name)) for name in finished}
        in_a_child(command.split(), event, step, exchange)
        folders.recover_idle(Path("reports"))  # as the next command does first
        for name, ever in finished.items():
            if "--as" in command or "--draft" in command:
                assert contents(Path("reports", name)) == before[name]
            ever |= set(reports(f"{name}/*"))
            assert ever <= {*reports(f"{name}/*"), *reports(f"_kept/{name}/[0-9]*")}
            for folder in [*Path("reports").glob(f"{name}/*"), *Path("reports").glob(f"_kept/{name}/[0-9]*")]:
                files = contents(folder)
                assert json.loads(files.pop("run.json"))["files"] == folders.checksums(files)
    set_years(YEARS | {2004: 5})
    assert run("fed") == 0
    assert json.loads(Path("reports/fed/2004/tables/a.csv").read_text())["2004"] == 5
    assert not list(Path("reports").glob(".scrbook/*.work"))


def test_a_replaced_result_is_kept_and_can_be_put_back(capsys):
    assert run() == run("--force") == 0
    assert not Path("reports/_kept").exists()
    base = contents(Path("reports/base/2003"))
    assert run("-p", "note", "other") == 0
    kept = capsys.readouterr().out.partition("is kept in ")[2].splitlines()[0]
    assert contents(Path(kept)) == base
    assert main(["restore", "reports/base/2003"]) == 2
    assert main(["restore", kept]) == 0
    assert contents(Path("reports/base/2003")) == base
    assert any(report.startswith(b"other") for report in reports("_kept/base/*"))
    assert run() == 0
    assert "unchanged" in capsys.readouterr().out


@pytest.mark.parametrize("built_before", [False, True])
@pytest.mark.parametrize(
    ("mistyped", "corrected"),
    [
        (YEARS | {2003: 4, 2031: 1}, YEARS),
        (YEARS | {2003: 4, 2004: 1}, YEARS),
        (YEARS | {2013: 1}, YEARS),
        ({2001: 5, 2002: 5, 2030: 5}, YEARS),
    ],
)
def test_a_corrected_year_takes_its_folder_out_of_the_way(mistyped, corrected, built_before):
    for years in [corrected] * built_before + [mistyped, corrected]:
        set_years(years)
        assert run() == 0
    assert [path.name for path in Path("reports/base").iterdir()] == ["2003"]
    assert [record(path)["last_data_year"] for path in Path("reports/_kept/base").iterdir()] == [
        max(mistyped)
    ]
    assert "base/2003/report.html" in Path("reports/index.html").read_text(encoding="utf-8")
    assert run("-p", "note", "again") == 0


def test_a_true_later_year_stays_and_protects_the_earlier(capsys):
    assert run() == run("-p", "last_year", "2002") == 0
    set_years({2001: 5, 2002: 6})
    assert run() == 2
    assert "an earlier year's record" in capsys.readouterr().err
    assert sorted(path.name for path in Path("reports/base").iterdir()) == ["2002", "2003"]


@posix
@pytest.mark.parametrize("moment", ["waiting", "writing"])
def test_after_ctrl_c_nothing_is_published_and_nothing_has_failed(moment, monkeypatch, capsys):
    assert run() == 0
    before, other = contents(Path("reports/base")), FileLock("reports/.scrbook/base.lock", thread_local=False)
    stop = build.Stop()
    asked = threading.Event()

    def interrupt():
        os.kill(os.getpid(), signal.SIGINT)
        assert asked.wait(60)

    def while_writing(*arguments):
        result, make_files = executed(*arguments)
        return result, lambda: interrupt() or make_files()

    def while_waiting(self, name, step):
        if step.startswith("waiting"):
            interrupt()
            other.release()

    monkeypatch.setattr(build, "Stop", lambda: stop)
    monkeypatch.setattr(build.Progress, "silence", lambda self: asked.set())
    if moment == "waiting":
        other.acquire()
        monkeypatch.setattr(build.Progress, "update", while_waiting)
    else:
        monkeypatch.setattr(build, "_execute", while_writing)
    assert run("-p", "note", "other") == 1
    assert capsys.readouterr().err.startswith("Stopped.")
    assert contents(Path("reports/base")) == before
    assert "failed" not in Path("reports/index.html").read_text(encoding="utf-8")


@posix
def test_a_read_only_file_blocks_no_later_run_on_windows(monkeypatch):
    def unlink(path, *, dir_fd=None, real=os.unlink):
        if not os.stat(path, dir_fd=dir_fd).st_mode & stat.S_IWUSR:
            raise PermissionError(errno.EACCES, "Access is denied")
        real(path, dir_fd=dir_fd)

    monkeypatch.setattr(os, "unlink", unlink)
    monkeypatch.setattr(folders, "_exchange", lambda *_: False)
    for note in "abc":
        assert run("-p", "note", note) == 0
        assert not list(Path("reports").glob(".scrbook/*.work"))
        Path("reports/base/2003/report.html").chmod(stat.S_IRUSR)


def test_the_next_command_removes_what_a_killed_one_left_but_not_what_is_in_use(tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    Path("reports/.scrbook/gone.work/1").mkdir(parents=True)
    with process.scratch_folder() as in_use:
        abandoned = shutil.copytree(in_use, f"{in_use}2")
        assert run() == 0
        assert list(tmp_path.glob("scrbook-*")) == [in_use], abandoned
    assert not [*tmp_path.glob("scrbook-*"), *Path("reports").glob(".scrbook/*.work")]


@pytest.mark.parametrize(
    "name", ["base", "BASE", "greenland_cpue", "../x", "a/b", "con.txt", "_kept", "", "mine"]
)
def test_a_bad_case_name_changes_nothing(name, tmp_path, capsys):
    assert run() == 0
    shutil.copytree("reports/base", "reports/mine")
    before = contents(tmp_path)
    assert run("-p", "note", "x", "--as", name) == 2
    assert "name" in capsys.readouterr().err
    assert contents(tmp_path) == before


def test_a_draft_is_no_finished_run(capsys):
    assert run("--draft") == run() == 0
    assert "unchanged" not in capsys.readouterr().out
    assert not reports("_drafts/*/*")


def test_a_run_that_turns_confidential_leaves_no_name_in_the_output_folder(capsys):
    for note in ("Aurora", "Borealis"):
        assert run("-p", "note", note) == run("-p", "note", note, "--draft") == 0
    Path("reports/base/2003/notes.txt").write_text("Borealis")
    Path("reports/_comparisons").mkdir()
    Path("reports/_comparisons/a.html").write_bytes(f"Aurora{EXPOSING}".encode())
    assert run("-p", "confidential", "true") == 0
    assert run("-p", "last_year", "Aurora") == 2
    inside, outside = (
        b"".join(contents(Path(name)).values()) for name in ("reports", "reports_not_confidential")
    )
    assert [(name in inside, name in outside) for name in (b"Aurora", b"Borealis")] == [(False, True)] * 2
    assert "Do not hand out" not in capsys.readouterr().err


def test_the_index_warns_of_a_run_that_is_not_confidential_and_leaves_its_words_off(capsys):
    assert run("-p", "note", "Aurora", "--as", "case") == run("-p", "confidential", "true") == 0
    page = Path("reports/index.html").read_text(encoding="utf-8")
    assert "Aurora" not in page
    for text in (page, capsys.readouterr().err):
        assert "Beside confidential results it holds case/2003" in text


def test_a_failure_is_noted_without_the_folders_of_this_machine(tmp_path):
    assert run() == 0
    assert run("-p", "data", "my data/absent.json") == 2
    written = b"".join(contents(Path("reports")).values()).decode()
    assert "absent.json: no such file" in written
    assert tmp_path.name not in written
    assert "my data" not in written


@pytest.mark.parametrize(
    ("case", "note"),
    [("-p note mine -p last_year 2002", "mine"), ("-p note mine", "base"), ("-p note x", "base")],
)
def test_without_a_config_a_case_that_repeats_the_last_run_has_that_as_its_base(case, note, monkeypatch):
    Path("scrbook.toml").unlink()
    assert main(["run", "n.ipynb", "-p", "note", "mine"]) == 0
    bases = []
    monkeypatch.setattr(build, "_execute", lambda *given: bases.append(given[2]) or executed(*given))
    assert main(["run", "n.ipynb", *case.split(), "--as", "case"]) == 0
    assert (bases[-1].record["parameters"]["note"], bases[-1].record["draft"]) == (note, note == "base")
