"""scrbook init: a working folder with the notebooks, sample data, a config and a text for each report."""

from pathlib import Path

from scrbook.bundled import DATA, FOLDERS, NOTEBOOKS, REPORTS, SIMULATED
from scrbook.errors import InputError
from scrbook.runner.config import CONFIG
from scrbook.runner.run import Run, read_cells
from scrbook.text.manuscript import starter_text

_DOCUMENT = """\
confidential = true
text = "text/{report}.md"
# species = "northern shrimp (*Pandalus borealis*)"
# area = "Division 3M"
# authors = ["Your name"]
# document_number = "26/01"
"""


def make_working_folder(folder: Path) -> dict[str, bool]:
    """For each file, whether it was written. One that exists is left as it is."""
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder} is a file. Name a folder, new or existing.")
    sources = {f"notebooks/{path.name}": path for path in sorted(NOTEBOOKS.glob("*.ipynb"))}
    for report, about in REPORTS.items():
        samples = {path.name: path for path in sorted((SIMULATED / report).glob("*.csv"))}
        samples |= {path.name: path for path in sorted((FOLDERS / report).glob("*.csv"))}
        samples |= {name: DATA / path for name, path in about.get("samples", {}).items()}
        sources |= {f"data/{report}/{name}": path for name, path in samples.items()}
    contents = {CONFIG: _config().encode(), **{name: path.read_bytes() for name, path in sources.items()}}
    contents |= {f"text/{report}.md": starter_text(report).encode() for report in REPORTS}
    written = {}
    for name, content in contents.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        try:
            with (folder / name).open("xb") as file:
                file.write(content)
            written[name] = True
        except FileExistsError:
            written[name] = False
    return written


def _config() -> str:
    parts = [Path(__file__).with_name("starter.toml").read_text(encoding="utf-8")]
    parts.append(stock := (SIMULATED / "worked_stock.toml").read_text(encoding="utf-8"))
    for report in REPORTS:
        own = FOLDERS / report / "starter.toml"
        if not own.exists() and f'report = "{report}"' in stock:
            continue
        text = own.read_text(encoding="utf-8") if own.exists() else f'[runs.{report}]\nreport = "{report}"\n'
        if "document_number" in Run(report, report, NOTEBOOKS).declared:
            header = f"[runs.{report}.parameters]\n"
            text = text if header in text else f"{text}\n{header}"
            text = text.replace(header, header + _DOCUMENT.format(report=report))
        parts.append(text)
    return "\n".join(parts)


def unused_edit(run: Run) -> str | None:
    """A notice for someone who has edited their copy of a notebook, and would expect the run to use it."""
    copy = run.folder / "notebooks" / f"{run.report}.ipynb"
    try:
        edited = run.report in REPORTS and read_cells(copy) != run.cells
    except InputError:
        return None
    notice = f"notebooks/{copy.name} differs from the built-in notebook, which is the one being run."
    return f'{notice} To run yours, set report = "notebooks/{copy.name}".' if edited else None
