"""The files of a result folder, made from an executed notebook."""

import json
from datetime import UTC, datetime
from typing import Any

import nbformat

from scrbook import __version__
from scrbook.markup import embedded_files, without_downloads
from scrbook.results import FORMAT_VERSION, OUTPUT_KEY, RECORD
from scrbook.runner.folders import checksums
from scrbook.runner.freshness import portable_values
from scrbook.runner.outputs.page import make_page
from scrbook.runner.outputs.word import make_docx
from scrbook.runner.outputs.workbook import make_workbook
from scrbook.runner.run import Run


def collect_record(run: Run, notebook: Any) -> dict[str, Any]:
    """What the notebook's outputs say of the run. The defaults serve a notebook that makes no Report."""
    now = datetime.now(UTC)
    record: dict[str, Any] = {
        "format_version": FORMAT_VERSION,
        "run": run.name,
        "base": run.base,
        "report": run.notebook.stem,
        "version": __version__,
        "created": now.isoformat(timespec="seconds"),
        "title": run.name,
        "headline": "",
        "data_kind": "own",
        "last_data_year": None,
        "parameters": portable_values(run),
        "checks": [],
        **{key: {} for key in ("settings", "inputs", "series", "tables", "figures", "packages")},
    }
    for output in (output for cell in notebook.cells for output in cell.get("outputs", ())):
        for key, value in output.get("metadata", {}).get(OUTPUT_KEY, {}).items():
            record[key] = record[key] | value if key in ("tables", "figures") else value
    given = run.values.get("last_year")
    record["last_data_year"] = record["last_data_year"] or (given if isinstance(given, int) else now.year)
    return record


def make_files(run: Run, notebook: Any, record: dict[str, Any]) -> dict[str, bytes]:
    page = make_page(notebook, record["title"], str(run.notebook.parent))
    files = dict(embedded_files(page.body))
    tables = {name: files[path] for name in record["tables"] if (path := f"tables/{name}.csv") in files}
    files["report.html"] = page.html.encode()
    files["report.docx"] = make_docx(without_downloads(page.body))
    files["tables.xlsx"] = make_workbook(tables, record["tables"])
    files["notebook.ipynb"] = nbformat.v4.writes(notebook).encode()
    text = json.dumps(record | {"files": checksums(files)}, indent=1, ensure_ascii=False, allow_nan=False)
    return files | {RECORD: f"{text}\n".encode()}
