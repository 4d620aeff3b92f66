"""What Windows does differently, made to happen on any system."""

import errno
import io
import os
import sys
from pathlib import Path

import pytest

from scrbook import InputError
from scrbook.cli import main
from scrbook.errors import RunError
from scrbook.runner import folders
from scrbook.runner.config import read_config


@pytest.mark.parametrize(("refusals", "written"), [(3, b"new"), (99, b"old")])
def test_a_rename_that_a_scanner_holds_is_tried_again_but_not_for_ever(
    tmp_path, monkeypatch, refusals, written
):
    folders.publish(tmp_path, "run", 2020, {"a": b"old"})
    left = iter(range(refusals))

    def rename(source, target, real=os.rename):
        if Path(source).name == "2020" and next(left, None) is not None:
            raise PermissionError(errno.EACCES, "The file is in use")
        real(source, target)

    monkeypatch.setattr(os, "rename", rename)
    monkeypatch.setattr(folders, "_exchange", lambda *_: False)
    monkeypatch.setattr(folders.time, "sleep", lambda _: None)
    if written == b"old":
        with pytest.raises(RunError, match="Close its files"):
            folders.publish(tmp_path, "run", 2020, {"a": b"new"}, carry_over=False)
    else:
        folders.publish(tmp_path, "run", 2020, {"a": b"new"}, carry_over=False)
    assert (tmp_path / "run/2020/a").read_bytes() == written


def test_a_minus_sign_survives_cp1252(monkeypatch):
    monkeypatch.setattr(sys, "stderr", stream := io.TextIOWrapper(io.BytesIO(), "cp1252"))
    assert main(["run", "−4% → Þór Ž Ş"]) == 2
    stream.flush()
    assert "-4% -> Þór Ž S" in stream.buffer.getvalue().decode("cp1252")


def config(tmp_path, text):
    (tmp_path / "scrbook.toml").write_text(text)
    return read_config(tmp_path / "scrbook.toml")


@pytest.mark.parametrize(
    "path", [r"C:\Users\me\a.csv", r"data\new.csv", r"data\tows_*.csv", r"my data\totals.csv"]
)
def test_a_backslash_in_a_path_gets_a_hint(tmp_path, path):
    with pytest.raises(InputError, match="Write a Windows path with /"):
        config(tmp_path, f'runs.a = {{ report = "n.ipynb", parameters = {{ data = "{path}" }} }}')


@pytest.mark.parametrize(
    "value", [r"'data\new.csv'", r'"data\\new.csv"', r'"One line.\nAnother."', '"a.csv" # was "b\\n.csv"']
)
def test_but_not_one_that_is_written_rightly(tmp_path, value):
    assert config(tmp_path, f'runs.a.report = "n.ipynb"\nruns.a.parameters.data = {value}').runs["a"].given


@pytest.mark.parametrize("name", ["_kept", "_Drafts", "_stocks", "con", "NUL.txt", "com1", "index.html"])
def test_a_run_may_not_take_a_name_that_is_kept(tmp_path, name):
    with pytest.raises(InputError, match="cannot name a folder"):
        config(tmp_path, f'runs."{name}".report = "n.ipynb"')
