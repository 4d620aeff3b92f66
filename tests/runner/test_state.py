"""The command and every page give one account of each result. A stand-in takes the notebook's place."""

import errno
import json
import random
import re
import shutil
from contextlib import contextmanager
from pathlib import Path

import pytest
from lxml import html

from scrbook import read_logbooks
from scrbook.cli import main
from scrbook.display import canvas
from scrbook.display.tables import table_csv
from scrbook.runner import build, folders, freshness
from scrbook.runner.outputs import word
from scrbook.runner.stock import page as stock_page
from support import contents, write_notebook

CELL = """
data: list[Path] = []
add: int = 0
last_year: Optional[int] = None
title: str = "Sum"
confidential: bool = False
"""
READS = {"survey": ["tows.json"], "rates": ["logs.json"], "model": ["run:survey/sum", "run:rates/sum"]}


def added(inputs, add, last_year):
    """The analysis: each year's sum over the inputs."""
    years = sorted(year for year in set.intersection(*map(set, inputs)) if int(year) <= (last_year or 9999))
    return {year: add + sum(each[year] for each in inputs) for year in years}


def executed(run, out, base, progress, stop):
    values = run.resolved(run.values)
    inputs = [json.loads(Path(path).read_text()) for path in values["data"]]
    sums = added(inputs, values["add"], values["last_year"])
    record = {
        **{"format_version": 1, "run": run.name, "base": run.base, "report": "n", "title": run.name},
        **{
            "created": f"2020-01-01T{next(executed.clock):09}",
            "data_kind": "own",
            "headline": json.dumps(sums),
        },
        **{"inputs": {}, "figures": {}, "settings": {}, "checks": [], "series": {"Sum": sums}},
        **{key: getattr(run, key) for key in ("draft", "ad_hoc", "confidential")},
        "last_data_year": int(max(sums)),
        "overrides": run.typed_changes,
        "parameters": freshness.portable_values(run),
    }
    if base:
        record["against"] = {
            "differences": [],
            **{key: base.record[key] for key in ("fingerprint", "analysis")},
        }
    build._record_sources(run, record)
    files = {"report.html": b"", "tables/sum.csv": json.dumps(sums).encode()}
    return record, lambda: (
        files | {"run.json": json.dumps(record | {"files": folders.checksums(files)}).encode()},
        [],
    )


class Work:
    def __init__(self):
        self.files = {name: {"2001": 1, "2002": 2, "2003": 3} for name in ("tows.json", "logs.json")}
        self.settings, self.stock = {name: {"add": 0} for name in READS}, "north"
        self.save()

    def save(self):
        for name, values in self.files.items():
            Path(name).write_text(json.dumps(values))
        lines = [f"stocks.{self.stock}.runs = {json.dumps(list(READS))}"]
        for name, settings in self.settings.items():
            lines.append(f'runs.{name}.report = "n.ipynb"')
            given = settings | {"data": READS[name]}
            lines += [f"runs.{name}.parameters.{key} = {json.dumps(value)}" for key, value in given.items()]
        Path("scrbook.toml").write_text("\n".join(lines))

    def truth(self, name, case=False):
        """What a fresh build would give, without the runner. The case adds 100 to the survey."""
        inputs = [self.files.get(each) or self.truth(each[4:-4], case) for each in READS[name]]
        add = 100 if case and name == "survey" else self.settings[name]["add"]
        return added(inputs, add, self.settings[name].get("last_year"))


@pytest.fixture
def work(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_notebook(tmp_path / "n.ipynb", CELL)
    executed.clock = iter(range(10**9))
    monkeypatch.setattr(build, "_execute", executed)
    # Pictures and Word would take most of the time.
    monkeypatch.setattr(stock_page, "_overview", lambda *_: "")
    monkeypatch.setattr(word, "simple_docx", lambda *_: b"")
    monkeypatch.setattr(canvas, "render", lambda *_, **__: (b"", b""))
    return Work()


def run(words=""):
    return main(["run", *words.split()])


def cards():
    """The index: for each run, and whether it is a draft, its state and the numbers shown."""
    found = {}
    for card in html.parse("reports/index.html").xpath("//article[@data-run]"):
        numbers = [json.loads(text) for text in card.xpath("p/strong/text()") if text.startswith("{")]
        draft = "_drafts" in "".join(card.xpath("h2/a/@href"))
        found[card.get("data-run"), draft] = card.get("data-state"), numbers and numbers[0]
    return found


def states():
    return {name: state for (name, draft), (state, _) in cards().items() if not draft}


def words(page):
    return " ".join(html.parse(page).find(".//main").text_content().split())


class Killed(BaseException):
    pass


@contextmanager
def killed_after(results):
    """As a kill does, this leaves the command no chance to write the pages."""
    left, publish = iter(range(results)), build._publish

    def publishing(*arguments):
        if next(left, None) is None:
            raise Killed
        return publish(*arguments)

    def never(*_):
        raise Killed

    with pytest.MonkeyPatch.context() as patch, pytest.raises(Killed):
        patch.setattr(build, "_publish", publishing)
        patch.setattr("scrbook.cli._write_index", never)
        yield


COMMANDS = [
    *(
        "",
        "",
        "--force",
        "survey",
        "rates",
        "model",
        "model --draft",
        "survey --draft --follow",
        "survey -p add 7",
    ),
    *(
        "survey -p add 7 --follow",
        "survey -p add 100 --as more --follow",
        "survey -p add 100 --as more --follow --draft",
    ),
]


@pytest.mark.parametrize("seed", range(4))
def test_after_any_edits_builds_and_kills_the_pages_agree_with_the_command(work, seed, capsys):
    chance, seen = random.Random(seed), set()
    run()
    for _ in range(14):
        file, settings = (
            work.files[chance.choice(list(work.files))],
            work.settings[chance.choice(list(READS))],
        )
        match chance.randrange(8):
            case 0:
                file["2001"] = chance.randrange(1, 3)
            case 1:  # a year is withdrawn, or comes back
                file.pop("2003") if "2003" in file else file.update({"2003": 3})
            case 2:
                settings.pop("last_year") if "last_year" in settings else settings.update(last_year=2002)
            case 3:
                settings["add"] = chance.randrange(2)
        work.save()
        command = chance.choice(COMMANDS)
        if chance.random() < 0.2:
            before = contents(Path("reports"))
            with killed_after(chance.randrange(3)):
                run(f"{command} --jobs 1")
            if any(
                before.get(name) != now
                for name, now in contents(Path("reports")).items()
                if "run.json" in name
            ):
                assert all(
                    "may be out of date" in words(f"reports/{p}.html") for p in ("index", "_stocks/north")
                )
            continue
        capsys.readouterr()
        run(command)
        shown = cards()
        said = capsys.readouterr()
        assert "A fault" not in said.err
        for name, draft in re.findall(r"(\w+): (?:unchanged: )?(draft: )?reports", said.out):
            assert shown[name, bool(draft)][0] not in ("out of date", "failed"), (name, command)
        on_stock = html.parse("reports/_stocks/north.html").xpath("//li[@data-run]")
        assert {each.get("data-run"): each.get("data-state") for each in on_stock} == {
            n: states()[n] for n in READS
        }
        for (name, draft), (state, numbers) in shown.items():
            seen.add(state)
            if state in ("current", "draft"):
                plain = {"more": "survey", "more_model": "model"}.get(name, name)
                assert numbers == work.truth(plain, case=plain != name), (name, draft, command)
        # In a copy, the command calls unchanged exactly what the pages call current.
        shutil.rmtree("copy", ignore_errors=True)
        shutil.copytree("reports", "copy")
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr("scrbook.cli._write_index", lambda *_: "")
            run("--out copy")
        said = capsys.readouterr().out
        unchanged = {name for name in READS if f"{name}: unchanged" in said}
        current = {name for name in READS if states()[name] == "current"}
        # Until its sources are built, nobody knows whether they will give the same tables again.
        assert current <= unchanged <= current | (set() if {"survey", "rates"} <= current else {"model"}), (
            command
        )
    assert {"current"} < seen


@pytest.mark.parametrize("how", ["withdrawn", "last_year"])
def test_the_pages_go_back_to_the_year_that_todays_files_give(work, how):
    work.files["tows.json"].pop("2003") if how == "withdrawn" else work.settings["survey"].update(
        last_year=2002
    )
    work.save()
    run()
    Work()
    run()
    work.save()
    assert run() == 0
    assert cards()["model", False] == ("current", {"2001": 2, "2002": 4})
    assert "Superseded: 2003" in words("reports/index.html")
    assert "out of date" not in words("reports/_stocks/north.html")


def test_compare_refuses_a_stale_case_and_an_earlier_comparison_is_marked(work, capsys):
    assert run() == run("survey -p add 100 --as more") == main(["compare", "survey", "more"]) == 0
    (page,) = Path("reports/_comparisons").iterdir()
    assert "out of date" not in words(page)
    work.files["tows.json"]["2003"] = 500
    work.save()
    run("survey")
    assert "This comparison is out of date" in words(page)
    assert main(["compare", "survey", "more"]) == 2
    assert "Run more again" in capsys.readouterr().err
    assert main(["compare", "survey", "more/2003"]) == 0
    assert capsys.readouterr().out.startswith("more is out of date.")


def test_a_case_whose_base_alone_has_changed_is_out_of_date(work):
    run("survey -p add 100 --as more")
    work.settings["survey"]["add"] = 1
    work.save()
    run("rates")
    assert states()["more"] == "out of date"


def test_a_renamed_stock_leaves_no_page_but_its_edited_word_copy(work):
    run()
    Path("reports/_stocks/north.docx").write_text("Mine")
    work.stock = "south"
    work.save()
    run("rates")
    assert sorted(path.name[:12] for path in Path("reports/_stocks").iterdir()) == [
        "north.edited",
        "south.docx",
        "south.html",
    ]


def test_data_edited_during_the_wait_for_the_lock_are_not_taken_for_the_old(work, monkeypatch):
    locked = folders.locked

    def after_an_edit(*arguments):
        Path("tows.json").write_text('{"2003": 999}')
        return locked(*arguments)

    with monkeypatch.context() as patch:
        patch.setattr(folders, "locked", after_an_edit)
        run("survey")
    work.save()
    run("survey")
    assert cards()["survey", False] == ("current", work.truth("survey"))


def test_without_a_config_a_result_is_judged_by_its_own_command(work, tmp_path_factory):
    Path("scrbook.toml").unlink()
    write_notebook(Path("n.ipynb"), CELL.replace("[]", '["logs.json"]'))
    elsewhere = shutil.copy("tows.json", tmp_path_factory.mktemp("elsewhere") / "other.json")
    run("n.ipynb -p data tows.json")
    run("n.ipynb -p data tows.json -p add 1 --as near")
    run(f"n.ipynb -p data {elsewhere} --as far")
    assert states() == {"n": "current", "near": "current", "far": "not checked"}
    Path("tows.json").write_text('{"2003": 9}')
    run(f"n.ipynb -p data {elsewhere} --as far")
    assert states() == {"n": "out of date", "near": "out of date", "far": "not checked"}


def test_a_failure_is_told_once_and_a_full_disk_in_words(work, monkeypatch):
    def full(*_, **__):
        raise OSError(errno.ENOSPC, "No space left on device")

    run()
    work.settings["survey"]["add"] = 1
    work.save()
    monkeypatch.setattr(shutil, "copyfile", full)
    assert run() == 1
    said = words("reports/_stocks/north.html")
    assert (said.count("No space left on device"), said.count("failed when"), said.count("[(")) == (1, 1, 0)


def line_of(count, reads):
    Path("scrbook.toml").write_text(
        "\n".join(
            f'runs.r{n} = {{ report = "n.ipynb", parameters.data = '
            f"{json.dumps([f'run:r{m}/sum' for m in range(max(n - reads, 0), n)] or ['tows.json'])} }}"
            for n in range(count)
        )
    )


@pytest.mark.parametrize("command", ["run", "run r1199", "check"])
def test_a_line_of_1200_runs_is_refused(work, command, capsys):
    line_of(1200, 1)
    assert main(command.split()) == 2
    assert "runs in a line" in capsys.readouterr().err


def test_so_is_one_of_cases(work, capsys):
    lines = [f'runs.r{n}.inherits = "r{n + 1}"' for n in range(1200)]
    Path("scrbook.toml").write_text("\n".join([*lines, 'runs.r1200.report = "n.ipynb"']))
    assert run() == 2
    assert "runs in a line" in capsys.readouterr().err


def test_30_runs_that_each_read_two_others_are_each_judged_few_times(work, monkeypatch):
    line_of(30, 2)
    calls, fingerprint = [], freshness.fingerprint
    assert run("r29 --draft") == run() == 0
    monkeypatch.setattr(freshness, "fingerprint", lambda *a, **k: calls.append(1) or fingerprint(*a, **k))
    monkeypatch.setattr("scrbook.runner.inspection.describe_inputs", lambda _: "")
    assert main(["check"]) == 0
    assert 29 <= len(calls) <= 2 * 30


def test_a_label_like_a_formula_is_the_same_at_every_link(tmp_path):
    (file := tmp_path / "a.csv").write_text("year,vessel,catch,effort\n2001,=3+3,5,2\n2002,-A,6,2\n")
    for _ in range(3):
        frame = read_logbooks(file, factors=["vessel"]).frame[["year", "vessel", "catch", "effort"]]
        assert frame["vessel"].tolist() == ["=3+3", "-A"]
        file.write_bytes(table_csv(frame))


def secret_rates(work, monkeypatch):
    """Logbooks under a built-in report, which has none of its own."""

    def with_hidden_names(run, *rest):
        record, make = executed(run, *rest)
        record |= {"report": "n" if run.name == "rates" else "stratified_survey"}
        record |= {"hidden_columns": ["vessel"]} if run.confidential else {}
        return record, make

    monkeypatch.setattr(build, "_execute", with_hidden_names)
    Path("scrbook.key").write_text(
        '{"id": "1", "ordinary_words": [], "aliases": {"vessel": {"kittiwake": "V-KTMB"}}}'
    )


def test_what_rested_on_a_run_that_becomes_confidential_leaves_the_output_folder(work, monkeypatch, capsys):
    secret_rates(work, monkeypatch)
    for rate in (777001, 777002):
        work.files["logs.json"]["2001"] = rate
        work.save()
        run()
    work.files["logs.json"]["2001"], work.settings["rates"]["confidential"] = 0, True
    work.save()
    run("rates")
    assert "model/2003" in capsys.readouterr().err.partition("Do not hand out")[2]
    run()
    assert b"77700" not in b"".join(each for name, each in contents(Path("reports")).items() if "sum" in name)
    assert len(list(Path("reports_not_confidential/model").glob("2003*"))) == 2
    assert "Do not hand out" not in capsys.readouterr().err


@pytest.mark.parametrize(
    "given", [{"title": "Without Kittiwake"}, {"text": "t.md"}, {"accepted": "Doors=Kittiwake's"}]
)
def test_a_vessel_in_the_words_of_a_later_run_is_refused_before_its_fit(work, monkeypatch, capsys, given):
    more = 'document_number: str = ""\ntext: Optional[Path] = None\naccepted: dict[str, str] = {}'
    write_notebook(Path("n.ipynb"), CELL + more)
    Path("t.md").write_text("# Abstract\n\nThe Kittiwake fished.")
    secret_rates(work, monkeypatch)
    work.settings["rates"]["confidential"] = True
    work.settings["model"] |= given
    work.save()
    for command in ("run", "check"):
        assert main([command, "model"]) == 2
        assert "Write V-KTMB in its place" in capsys.readouterr().err
    assert next(executed.clock) == 2
