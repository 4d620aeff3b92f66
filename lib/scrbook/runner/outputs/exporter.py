"""jupyter nbconvert --to scrbook: a result's files from an executed notebook. scrbook run uses it too."""

import hashlib
import io
import json
import os
import sys
import zipfile
from itertools import dropwhile, pairwise
from pathlib import Path
from typing import Any

from nbconvert.exporters import Exporter
from traitlets.config import Application

from scrbook.bundled import REPORTS
from scrbook.confidential import Key
from scrbook.errors import InputError
from scrbook.results import RECORD, exposes, records, sha256
from scrbook.runner import folders
from scrbook.runner.kept import outside
from scrbook.runner.outputs import labels, pack
from scrbook.runner.outputs.preflight import check_surroundings
from scrbook.runner.run import Given, Run, cells_of
from scrbook.text.manuscript import document_values


class ReportExporter(Exporter):
    """Gives the page; and as further outputs, the Word files, the workbook, figures/, tables/ and run.json."""

    export_from_notebook = "scrbook report"
    output_mimetype = "text/html"

    def _file_extension_default(self) -> str:
        return ".html"

    def from_notebook_node(
        self, nb: Any, resources: Any = None, **options: Any
    ) -> tuple[Any, dict[str, Any]]:
        """The command puts its `run` and `record` in `resources`. Otherwise they are read from the notebook."""
        notebook, resources = super().from_notebook_node(nb, resources, **options)
        folder = resources.get("output_files_dir", "")
        if "run" in resources:
            files = pack.make_files(resources["run"], notebook, resources["record"])
        else:
            home = Path(resources["metadata"].get("path") or ".").absolute()
            written_to = Path(self.config.FilesWriter.get("build_directory") or home).absolute()
            target = written_to / folder
            files = _files_of(notebook, resources["metadata"]["name"], home, target)
            if folder:
                page = f"{resources.get('unique_key', resources['metadata']['name'])}{self.file_extension}"
                _make_way(target, written_to / page, files)
            elif "config_dir" in resources:  # JupyterLab's menu, whose own zip would flatten the folders
                self.output_mimetype, resources["output_extension"] = "application/zip", ".zip"
                return _zipped(files), resources | {"outputs": {}}
        resources["outputs"] = {Path(folder, name).as_posix(): content for name, content in files.items()}
        return files["report.html"].decode(), resources

    def from_filename(self, *arguments: Any, **options: Any) -> Any:
        try:
            return super().from_filename(*arguments, **options)
        except InputError as error:
            if not (Application.initialized() and Application.instance().name == "jupyter-nbconvert"):
                raise
            print(error, file=sys.stderr)  # nbconvert would show a traceback
            raise SystemExit(2) from None


def _files_of(notebook: Any, name: str, home: Path, target: Path) -> dict[str, bytes]:
    _require_whole_run(notebook, f"{name}.ipynb")
    run = _run_of(notebook, name, home)
    check_surroundings(run, target)  # the text and the data are in the notebook's outputs by now
    record = pack.collect_record(run, notebook)
    labels.label(run, notebook, record, None)
    files = pack.make_files(run, notebook, record)
    for note in pack.notes(record):
        print(note, file=sys.stderr)
    return files


def _run_of(notebook: Any, name: str, home: Path) -> Run:
    """The notebook may have been moved, or be a result's copy, which knows no folder."""
    said, cells = pack.recorded(notebook), tuple(cells_of(notebook))
    local = said.get("local") or {"values": notebook.metadata.get("papermill", {}).get("parameters", {})}
    report = said["report"] if said.get("report") in REPORTS else str(home / f"{name}.ipynb")
    ran_in = Path(local.get("folder", home))

    def as_if_in(folder: Path) -> Run:
        def moved(value: Any) -> Any:
            if isinstance(value, list):
                return [moved(item) for item in value]
            inside = isinstance(value, str) and Path(value).is_relative_to(ran_in)
            return str(folder / Path(value).relative_to(ran_in)) if inside else value

        given = tuple(Given(key, moved(value), folder) for key, value in local["values"].items())
        return Run(name, report, folder, given, executed=cells)

    def has_key(run: Run) -> bool:
        return "alias_key" not in said or Key.at(run.folder).identity == said["alias_key"]

    def has_styles(run: Run) -> bool:
        return Path(document_values(run.values).get("reference_docx", home)).exists()

    runs = [as_if_in(folder) for folder in (ran_in, home, *home.parents) if folder.is_dir()]
    run = max(runs, key=lambda each: (has_key(each), has_styles(each)))
    if "folder" in local and not has_key(run):  # a result's copy has been searched already
        raise InputError(
            f"{name}.ipynb is confidential, and cannot be searched for names without the key that it was run with. "
            "Put that scrbook.key beside it."
        )
    return run


def _zipped(files: dict[str, bytes]) -> bytes:
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def _require_whole_run(notebook: Any, file: str) -> None:
    """Otherwise the tables of one analysis could stand under the result of another."""
    remedy = "Run it whole, with papermill or Run All, and save it."
    code = [
        (n, cell)
        for n, cell in enumerate(notebook.cells, 1)
        if cell.cell_type == "code" and cell.source.strip()
    ]
    # What follows the report, such as the panel, need not have run.
    code = [*dropwhile(lambda each: "notebook-only" in each[1].metadata.get("tags", ()), code[::-1])][::-1]
    for number, cell in code:
        if errors := [each for each in cell.outputs if each.output_type == "error"]:
            raise InputError(f"{file} failed at cell {number} ({errors[0].ename}). Mend that. {remedy}")
        if cell.execution_count is None:
            raise InputError(f"{file}: cell {number} has not been run. {remedy}")
    for (number, cell), (_, following) in pairwise(code):
        if cell.execution_count >= following.execution_count:
            raise InputError(
                f"{file}: cell {number} was run after those below it, which are out of date. {remedy}"
            )


def _make_way(target: Path, page: Path, files: dict[str, bytes]) -> None:
    """nbconvert writes over what is there, and would leave a table of the last export to pass for one of this."""
    old = records([target]).get(target, {})
    ours = old.get("files", {})
    edits = {path: name for path, name in folders.users_files(target, files).items() if path != target / name}
    apart = json.loads(files[RECORD])["confidential"] and exposes(old)
    moves = {path: (outside(target) if apart else target) / name for path, name in edits.items()}
    if page.is_file():
        # nbconvert gives the page the system's own line ends.
        written = page.read_bytes().replace(os.linesep.encode(), b"\n")
        if (
            written
            and written != files["report.html"]
            and hashlib.sha256(written).hexdigest() != ours.get("report.html")
        ):
            moves[page] = folders.as_edited(outside(target) / page.name if apart else page, sha256(page))
    for path, kept in moves.items():
        try:
            kept.parent.mkdir(parents=True, exist_ok=True)
            path.replace(kept)
        except PermissionError:
            raise InputError(
                f"{path} has your edits, and cannot be moved aside. Close it in Word or any other program, "
                "and export again."
            ) from None
        print(f"Your {path.name} is kept as {folders.shortened(kept)}", file=sys.stderr)
    for name, path in folders.files_in(target).items():
        if name not in files and name in ours:
            path.unlink()
