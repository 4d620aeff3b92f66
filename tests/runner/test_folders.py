"""A result folder appears whole or not at all, whichever step fails."""

import errno
import itertools
import json
import os
from pathlib import Path

import pytest

from scrbook.errors import RunError
from scrbook.runner import folders
from support import contents


def result(text):
    files = {"report.html": text, "report.docx": text, "tables/a.csv": text}
    return files | {"run.json": json.dumps({"format_version": 1, "files": folders.checksums(files)}).encode()}


OLD, NEW = result(b"old"), result(b"new")


@pytest.fixture(params=["exchange", "two renames"])
def out(request, tmp_path, monkeypatch):
    if request.param == "two renames":
        monkeypatch.setattr(folders, "_exchange", lambda *_: False)
    folders.publish(tmp_path, "run", 2000, OLD)
    return tmp_path


def fail_at(patch, step, action):
    """Do `action` in place of the given write, rename or removal."""
    steps = itertools.count()
    for owner, name in (
        (Path, "write_bytes"),
        (Path, "mkdir"),
        (Path, "rename"),
        (os, "unlink"),
        (os, "rmdir"),
    ):
        real = getattr(owner, name)

        def wrapper(*arguments, real=real, **options):
            return action() if next(steps) == step else real(*arguments, **options)

        patch.setattr(owner, name, wrapper)


def full_disk():
    raise OSError(errno.ENOSPC, "No space left on device")


def test_a_disk_that_fills_at_any_step_loses_nothing(out):
    failures = 0
    for step in range(25):
        folders.publish(out, "run", 2000, OLD)
        with pytest.MonkeyPatch.context() as patch:
            fail_at(patch, step, full_disk)
            try:
                folders.publish(out, "run", 2000, NEW)
                expected = NEW
            except OSError:
                expected, failures = OLD, failures + 1
        assert contents(out / "run/2000") == expected
        folders.recover(out, "run")
    assert failures >= len(NEW)


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_death_at_any_step_loses_nothing(out):
    left = []
    for step in range(25):
        folders.publish(out, "run", 2000, OLD)
        if not (child := os.fork()):
            try:
                fail_at(pytest.MonkeyPatch(), step, lambda: os._exit(1))
                folders.publish(out, "run", 2000, NEW)
            finally:
                os._exit(0)
        os.waitpid(child, 0)
        folders.recover(out, "run")
        left.append(contents(out / "run/2000"))
        assert contents(out / ".scrbook") == {}
    assert left == [OLD] * left.count(OLD) + [NEW] * left.count(NEW)
    assert OLD in left
    assert NEW in left


def test_a_file_that_windows_holds_open_keeps_the_old_result(out, monkeypatch):
    def refuse(*_):
        raise PermissionError(errno.EACCES, "Access is denied")

    monkeypatch.setattr(folders, "_exchange", lambda *_: False)
    monkeypatch.setattr(Path, "rename", refuse)
    with pytest.raises(RunError, match="Close its files"):
        folders.publish(out, "run", 2000, NEW)
    assert contents(out) == {f"run/2000/{name}": content for name, content in OLD.items()}


def test_the_users_notes_and_edits_outlive_reruns(out):
    (out / "run/2000/notes.txt").write_bytes(b"mine")
    (out / "run/2000/report.docx").write_bytes(b"edited")
    for files in (NEW, OLD):
        now = contents(folders.publish(out, "run", 2000, files))
        (edited,) = (name for name in now if name.startswith("report.edited-"))
        assert now == files | {"notes.txt": b"mine", edited: b"edited"}
