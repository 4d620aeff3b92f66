"""The notebooks under papermill and nbconvert alone."""

import io
import json
import shutil
import subprocess
import sys
import zipfile

import nbformat
import pandas as pd
import pytest
from lxml import html
from nbconvert import HTMLExporter, MarkdownExporter
from nbconvert.writers import FilesWriter
from traitlets.config import Config

from scrbook import InputError
from scrbook.bundled import NOTEBOOKS, REPORTS
from scrbook.reports import flemish_cap_cpue, shrimp_year_class
from scrbook.results import read_result
from scrbook.runner.outputs.exporter import ReportExporter
from scrbook.runner.run import Run
from support import contents, edited_notebook, options, prose, write_notebook


def tool(folder, *arguments):
    return subprocess.run(
        [sys.executable, "-m", *map(str, arguments)], cwd=folder, capture_output=True, text=True
    )


OPTIONS = {"ages": "1,2,3", "show_paper": "false", "last_year": 2004}


@pytest.fixture(scope="module")
def executed(once):
    """A folder with out.ipynb, as plain papermill leaves it."""

    def make(folder):
        folder.mkdir()
        done = tool(
            folder, "papermill", NOTEBOOKS / "shrimp_year_class.ipynb", "out.ipynb", *options(**OPTIONS)
        )
        assert done.returncode == 0, done.stderr
        assert [path.name for path in folder.iterdir()] == ["out.ipynb"]

    return once("plain_papermill", make) / "out.ipynb"


def test_our_exporter_writes_what_the_command_does(executed, tmp_path, run_report):
    done = tool(tmp_path, "nbconvert", "--to", "scrbook", "--output-dir", ".", executed)
    assert done.returncode == 0, done.stderr
    ours, commands = contents(tmp_path / "out_files"), contents(run_report("shrimp_year_class", **OPTIONS))
    assert ours.keys() == commands.keys() >= {"report.docx", "tables.xlsx", "figures/year_class_strength.png"}
    assert [name for name in ours if name.endswith(".csv") and ours[name] != commands[name]] == []
    assert (tmp_path / "out.html").read_text(encoding="utf-8") == ours["report.html"].decode()
    assert str(executed.parent).encode() not in ours["notebook.ipynb"] + ours["run.json"]


def test_a_second_export_keeps_what_the_user_has_edited_or_added(executed, tmp_path):
    def export():
        config = Config({"FilesWriter": {"build_directory": str(tmp_path)}})
        resources = {"output_files_dir": "out_files", "unique_key": "out"}
        FilesWriter(config=config).write(
            *ReportExporter(config=config).from_filename(executed, resources), "out"
        )
        return contents(tmp_path)

    first = export()
    theirs = {name: name.encode() for name in ("out.html", "out_files/report.docx", "out_files/notes.txt")}
    for name, content in theirs.items():
        (tmp_path / name).write_bytes(content)
    second = export()
    assert {second[name] for name in second.keys() - first.keys()} == set(theirs.values())
    assert second["out_files/notes.txt"] == theirs["out_files/notes.txt"]
    assert zipfile.is_zipfile(tmp_path / "out_files/report.docx")
    assert export().keys() == second.keys()


def test_plain_html_opens_on_the_title_and_the_result(executed):
    page, _ = HTMLExporter(exclude_input=True).from_filename(executed)
    body = html.fromstring(page).body
    for each in body.xpath(".//style | .//script"):
        each.drop_tree()
    text = " ".join(body.text_content().split())
    assert text.startswith("Year-class strength from survey indices")
    assert 0 < text.index(body.find_class("scr-lead")[0].text_content()[:30]) < 400
    assert "Against the paper" not in text


def test_plain_markdown_writes_the_figures_and_if_asked_the_tables(executed):
    config = Config({"ExtractOutputPreprocessor": {"extract_output_types": {"image/png", "text/csv"}}})
    text, resources = MarkdownExporter(config=config).from_filename(executed)
    assert "(year_class_strength.png)" in text
    assert resources["outputs"]["year_class_strength.png"].startswith(b"\x89PNG")
    assert resources["outputs"]["year_class_strength.csv"].startswith(b"year_class,lsmean")


def test_plain_html_shows_no_frame_with_an_empty_column_and_no_stray_output(pack):
    for path in pack.glob("*/*/notebook.ipynb"):
        outputs = [each for cell in nbformat.read(path, 4).cells for each in cell.get("outputs", ())]
        for each in (each for each in outputs if "scrbook" not in each.get("metadata", ())):
            assert each.get("name") != "stderr", (path, each)
            assert (
                not each.get("data", {})
                .get("text/plain", "")
                .startswith(("<matplotlib", "[<", "Text(", "<Axes"))
            )
            for frame in html.fromstring(each.get("data", {}).get("text/html", "<p/>")).find_class(
                "dataframe"
            ):
                columns = zip(*(row.findall("td") for row in frame.findall("tbody/tr")), strict=True)
                assert all(
                    {cell.text for cell in cells} - {None, "NaN", "None", "<NA>"} for cells in columns
                ), path


def test_jupyterlabs_menu_gives_a_zip_that_is_a_result_folder(executed, tmp_path):
    as_the_server_asks = {"metadata": {"name": "out", "path": str(executed.parent)}, "config_dir": ""}
    content, resources = ReportExporter().from_notebook_node(nbformat.read(executed, 4), as_the_server_asks)
    assert (resources["output_extension"], resources["outputs"]) == (".zip", {})
    zipfile.ZipFile(io.BytesIO(content)).extractall(tmp_path / "whole")
    strength = read_result(tmp_path / "whole").table("year_class_strength")
    assert len(strength) > 5
    (tmp_path / "flat").mkdir()
    for path in (tmp_path / "whole").rglob("*.*"):  # as version 1.2 gave it
        shutil.copy(path, tmp_path / "flat")
    assert read_result(tmp_path / "flat").table("year_class_strength").equals(strength)


def test_a_notebook_finds_its_own_paths_and_is_exported_after_it_has_moved(tmp_path):
    (books := tmp_path / "work/deep/notebooks").mkdir(parents=True)
    shutil.copy(shrimp_year_class.DATA, books.parent / "surveys.csv")
    (books / "words.md").write_text("# Introduction\nThe surveys end in {{last_year}}.\n")
    (tmp_path / "work/scrbook.toml").write_text(
        'runs.young = { report = "shrimp_year_class", parameters = { ages = [1, 2, 3], peels = 1 } }'
    )
    edits = [
        ("\ndata: list[Path] = []", '\ndata: list[Path] = ["../surveys.csv"]'),
        ("text: Optional[Path] = None", 'text: Optional[Path] = "words.md"'),
        ("run=None", 'run="young"'),
    ]
    edited_notebook("shrimp_year_class", books, *edits)
    done = tool(tmp_path / "work", "papermill", "deep/notebooks/shrimp_year_class.ipynb", "out.ipynb")
    assert done.returncode == 0, done.stderr
    moved = (tmp_path / "work").rename(tmp_path / "moved")
    page = html.fromstring(
        HTMLExporter(exclude_input=True).from_filename(moved / "out.ipynb")[0]
    ).text_content()
    assert page.index("Loaded young") > page.index("Checks")
    for notebook, folder in (
        ("out.ipynb", "out_files"),
        ("out_files/notebook.ipynb", "out_files/notebook_files"),
    ):
        done = tool(moved, "nbconvert", "--to", "scrbook", notebook)
        assert done.returncode == 0, done.stderr
        assert "The surveys end in 2006." in prose(moved / folder)
        assert "Loaded" not in prose(moved / folder)
        assert read_result(moved / folder).record["parameters"]["ages"] == [1, 2, 3]
        assert str(tmp_path).encode() not in b"".join(contents(moved / folder).values())
        shutil.rmtree(moved / "deep", ignore_errors=True)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"execution_count": None}, "has not been run"),
        ({"execution_count": 99}, "was run after those below it"),
        (
            {"outputs": [nbformat.v4.new_output("error", ename="KeyError", evalue="", traceback=[])]},
            "failed at cell",
        ),
    ],
)
def test_a_notebook_that_did_not_run_whole_is_refused(executed, change, message):
    notebook = nbformat.read(executed, 4)
    [cell for cell in notebook.cells if cell.cell_type == "code"][6].update(change)
    with pytest.raises(InputError, match=message):
        ReportExporter().from_notebook_node(notebook)


def test_nbconvert_gives_that_refusal_without_a_traceback(tmp_path):
    done = tool(
        tmp_path, "nbconvert", "--to", "scrbook", "--output-dir", ".", NOTEBOOKS / "cod_year_class.ipynb"
    )
    assert (done.returncode, "Traceback" in done.stderr, list(tmp_path.iterdir())) == (2, False, [])


CONFIDENTIAL = """
import pandas as pd
from scrbook import Report, read_logbooks
report = Report("mine", globals())
logbooks = report.read(read_logbooks, "logbooks.csv")
report.heading("Mine")
report.figure(logbooks.frame.groupby("year").size().plot(), "mine", "Records by year.")
report.table(logbooks.frame.groupby("year").size().to_frame("records"), "counts", "Records by year.")
report.text(remark)
pd.read_csv("logbooks.csv").head()
"""


def test_a_confidential_notebook_is_guarded_as_under_the_command(tmp_path):
    logbooks = pd.read_csv(flemish_cap_cpue.DATA)
    logbooks.assign(vessel="Kittiwake " + logbooks["vessel"]).to_csv(tmp_path / "logbooks.csv", index=False)
    name = f"Kittiwake {logbooks['vessel'][0]}"
    parameters = (
        "confidential: bool = True\nhide_columns: list[str] = []\nexclude: list[str] = []\nremark: str = ''"
    )
    write_notebook(tmp_path / "mine.ipynb", parameters, CONFIDENTIAL)
    run = [
        "papermill",
        "mine.ipynb",
        "out.ipynb",
        "-k",
        "python3",
        "-l",
        "python",
        "-p",
        "exclude",
        f"vessel={name}",
    ]
    assert tool(tmp_path, *run).returncode == 0
    done = tool(tmp_path, "nbconvert", "--to", "scrbook", "out.ipynb")
    assert "Withheld, since the report is confidential: the output of cell 3" in done.stderr
    files = contents(tmp_path / "out_files")
    assert {"figures/mine.png", "tables/counts.csv"} <= files.keys()
    assert files["tables/counts.csv"].startswith(b"year,records")
    assert "The output of cell 3 is withheld" in prose(tmp_path / "out_files")
    assert [file for file, content in files.items() if b"Kittiwake" in content] == []

    notebook = nbformat.read(tmp_path / "out.ipynb", 4)
    notebook.cells.append(nbformat.v4.new_markdown_cell(f"{name} left the fleet."))
    with pytest.raises(InputError, match=f"would name {name}"):
        ReportExporter().from_notebook_node(notebook)
    (tmp_path / "scrbook.key").unlink()
    with pytest.raises(InputError, match="without the key"):
        ReportExporter().from_notebook_node(notebook)


def test_a_misspelt_parameter_stops_plain_papermill(tmp_path):
    done = tool(
        tmp_path, "papermill", NOTEBOOKS / "shrimp_year_class.ipynb", "out.ipynb", "-p", "last_yaer", "2004"
    )
    assert done.returncode != 0
    assert 'Did you mean "last_year"?' in done.stderr


def test_the_tutorial_runs_and_its_controls_draw(tmp_path):
    assert tool(tmp_path, "papermill", NOTEBOOKS / "tutorial.ipynb", "out.ipynb").returncode == 0
    widgets = json.dumps(
        json.loads((tmp_path / "out.ipynb").read_text(encoding="utf-8"))["metadata"]["widgets"]
    )
    assert "image/png" in widgets
    assert "traceback" not in widgets


@pytest.mark.parametrize("name", REPORTS)
def test_papermill_sees_the_parameters_that_we_do_and_each_is_explained(name):
    import papermill

    ours = Run(name, name, NOTEBOOKS).declared
    assert list(papermill.inspect_notebook(str(NOTEBOOKS / f"{name}.ipynb"))) == list(ours)
    assert all(parameter.meaning for parameter in ours.values())
    assert {"first_year", "last_year", "title"} <= set(ours)
