"""What the command refuses, and what it says."""

import re
import subprocess
import sys
from pathlib import Path

import pytest

from scrbook.bundled import REPORTS
from scrbook.cli import main
from scrbook.errors import InputError
from scrbook.runner import kernel
from scrbook.runner.config import read_config
from scrbook.runner.run import Run
from scrbook.runner.selection import select_runs
from support import write_notebook

SURVEYS = "survey,year,age,index\nspring,2001,1,12h30\n"


@pytest.fixture(autouse=True)
def elsewhere(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("shrimp_year_class -p last_yaer 2003", 'Did you mean "last_year"?'),
        ("shrimp_year_class -p last_year soon", "Give a whole number"),
        ("shrimp_year_class -p last_year 1 -p last_year 2", "given 2 times"),
        ("shrimp_year_class -p data absent.csv", "absent.csv: no such file"),
        ("shrimp_yearclass", 'Did you mean "shrimp_year_class"?'),
        ("absent.ipynb -p x 1", "no such notebook"),
        ("--config absent.toml", "scrbook init"),
        ("--jobs 0", "1 or more"),
    ],
)
def test_a_bad_request_is_refused_before_a_kernel_starts(arguments, message, monkeypatch, capsys):
    monkeypatch.setattr(kernel, "execute", lambda *_: pytest.fail("a kernel was started"))
    assert main(["run", *arguments.split()]) == 2
    assert message in capsys.readouterr().err


@pytest.mark.parametrize("command", ["run", "check"])
def test_a_data_error_is_one_message_and_status_2(command, tmp_path, capsys):
    (tmp_path / "s.csv").write_text(SURVEYS)
    assert main([command, "shrimp_year_class", "-p", "data", "s.csv"]) == 2
    error = capsys.readouterr().err
    assert 's.csv, line 2, column "index": "12h30" is not a number' in error
    assert "Traceback" not in error
    assert not (tmp_path / "reports/shrimp_year_class").exists()


def test_check_says_what_it_understood_and_writes_nothing(tmp_path, capsys):
    assert main(["check", "-p", "first_year", "1988"]) == 0
    said = capsys.readouterr().out
    assert [line for line in said.splitlines() if not line.startswith(" ")] == list(REPORTS)
    for part in (
        "comma-separated",
        "4 left out: year class seen fewer than 3",
        "68 used (1995–2006)",
        "checksum",
        "[warn] Last year",
    ):
        assert part in said
    assert not list(tmp_path.iterdir())


def test_list_explains_the_parameters_without_heavy_imports():
    code = (
        "import sys; from scrbook.cli import main; main(['list', 'shrimp_year_class']); print(*sys.modules)"
    )
    said = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout
    assert "peels (int; default: 5)\n    The number of years" in said
    assert not {"numpy", "pandas", "nbformat"} & set(said.split())


def test_init_never_overwrites(tmp_path):
    (tmp_path / "scrbook.toml").write_text("mine")
    assert main(["init", "."]) == 0
    assert (tmp_path / "scrbook.toml").read_text() == "mine"
    assert {path.stem for path in tmp_path.glob("notebooks/*")} == {*REPORTS, "tutorial"}


STOCK = ["survey", "rates", "recruits", "assessment", "production"]
# The other runs that version 1.2's init wrote.
SAMPLES = [
    *("shrimp_year_class", "flemish_cap_cpue", "flemish_cap_without_iceland"),
    *("greenland_cpue", "cod_year_class", "skagerrak_length_model"),
]


def headings(said):
    return [line for line in said.splitlines() if not line.startswith(" ")]


def test_a_new_folder_is_about_its_stock_and_the_samples_answer_to_their_names(capsys):
    assert main(["init", "."]) == 0
    capsys.readouterr()
    assert main(["check"]) == 0
    assert headings(capsys.readouterr().out) == STOCK
    assert main(["list"]) == main(["list", "north"]) == 0
    assert re.findall(r"^  (\w+)", capsys.readouterr().out, re.M) == STOCK * 2
    assert main(["check", *SAMPLES]) == 0
    assert headings(said := capsys.readouterr().out) == SAMPLES
    assert "excluded by country=ICE" in said
    runs = read_config(Path("scrbook.toml")).runs
    assert runs["flemish_cap_without_iceland"].values["method"] == "recommended"
    assert len({runs[name].values["text"] for name in STOCK} - {None}) == len(STOCK)


def test_every_commented_line_of_the_stock_is_a_setting_that_it_takes():
    assert main(["init", "."]) == 0
    config = Path("scrbook.toml")
    config.write_text(re.sub(r"^# (?=[\w.]+ = )", "", config.read_text(), flags=re.M))
    values = {run.name: run.values for run in select_runs(read_config(config), [])}
    assert values["assessment"]["fishing_months"] == [4, 9]
    assert all(each["species"] for each in values.values())


def test_a_sample_can_be_inherited_from_replaced_or_put_in_a_stock(tmp_path):
    (tmp_path / "sub").mkdir()
    samples, path = tmp_path / "sub/s.toml", tmp_path / "sub/c.toml"
    samples.write_text("".join(f'runs.{name}.report = "greenland_cpue"\n' for name in "abc"))
    path.write_text(
        'samples = "s.toml"\nruns.mine.inherits = "a"\nruns.b.report = "cod_year_class"\nstocks.s.runs = ["c"]'
    )
    chosen = {run.name: run.report for run in select_runs(read_config(path), [])}
    assert chosen == {"mine": "greenland_cpue", "b": "cod_year_class", "c": "greenland_cpue"}
    samples.unlink()
    with pytest.raises(InputError, match=r"s\.toml.*delete that line"):
        read_config(path)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_run_inherits_and_each_path_starts_where_it_was_written(tmp_path, encoding):
    (tmp_path / "sub").mkdir()
    (tmp_path / "sub/c.toml").write_text(
        """
        runs.case = { inherits = "torsk på grunna", parameters = { ages = [3, 4] } }
        runs."torsk på grunna" = { report = "cod_year_class", parameters = {data = "a.csv", ages = [2], stock = "NO"} }
        """,
        encoding=encoding,
    )
    pairs = [("strata", "b.csv"), ("strata", "c.csv")]
    (run,) = select_runs(read_config(tmp_path / "sub/c.toml"), ["case"], pairs)
    assert run.base == "torsk på grunna"
    assert run.overrides == {
        "data": [str(tmp_path / "sub/a.csv")],
        "ages": [3, 4],
        "stock": "NO",
        "strata": [str(tmp_path / "b.csv"), str(tmp_path / "c.csv")],
    }


def test_a_path_in_a_notebook_starts_from_the_notebook(tmp_path):
    (tmp_path / "notebooks").mkdir()
    write_notebook(tmp_path / "notebooks/n.ipynb", 'data: list[Path] = ["a.csv"]')
    assert Run("n", "notebooks/n.ipynb", tmp_path).overrides == {"data": [str(tmp_path / "notebooks/a.csv")]}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("format_version = 2\nnew_key = 1", "Upgrade scrbook"),
        ("", "lists no run"),
        ("[run.a]", 'Did you mean "runs"'),
        ('[runs.a]\nreport = "x"\nages = [1]', r"goes under \[runs.a.parameters\]"),
        ("[runs.a]", "neither report nor inherits"),
        ('runs.a.inherits = "b"\nruns.b.inherits = "a"', "a → b → a"),
        ('runs.a.inherits = "c"', 'no run "c"'),
        ('runs."../a".report = "x"', "cannot name a folder"),
        ('runs.a.report = "x"\nruns.A.report = "x"', "only in letter case"),
        ('out = "C:\\Users"', "single quotes"),
        ("out = 3", "text in quotes"),
    ],
)
def test_a_bad_config_is_refused(tmp_path, text, message):
    (tmp_path / "c.toml").write_text(text)
    with pytest.raises(InputError, match=message):
        read_config(tmp_path / "c.toml")


def test_a_case_is_compared_with_its_base_as_the_same_command_builds_it(tmp_path):
    (tmp_path / "c.toml").write_text('runs.case.inherits = "base"\nruns.base.report = "shrimp_year_class"')
    config, pairs = read_config(tmp_path / "c.toml"), [("last_year", "2003")]
    together, alone = (select_runs(config, names, pairs)[0] for names in ([], ["case"]))
    assert [run.parent.values["last_year"] for run in (together, alone)] == [2003, None]
