"""scrbook init: a working folder with the notebooks, sample data, a config and a text for each run."""

import tomllib
from pathlib import Path

from scrbook.bundled import DATA, FOLDERS, NOTEBOOKS, REPORTS, SIMULATED
from scrbook.errors import InputError
from scrbook.runner.config import CONFIG
from scrbook.runner.run import Run, read_cells
from scrbook.text.manuscript import starter_text

_SAMPLES = "samples.toml"
# A sample keeps the settings that it was first written with, so that its name always gives the same result.
_ABOUT_SAMPLES = """\
# A sample run of each paper's report, on its own data. One is built only if you name it: `scrbook run NAME`.
# To start a run of your own from one, copy it into scrbook.toml. A run there replaces a sample of the same name.
# A data file with the column `origin` is SIMULATED, and each report made from it says so.
"""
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
    stock = (SIMULATED / "worked_stock.toml").read_text(encoding="utf-8")
    opening = Path(__file__).with_name("starter.toml").read_text(encoding="utf-8")
    configs = {CONFIG: f"{opening}\n{stock}", _SAMPLES: _samples(stock)}
    contents = {name: text.encode() for name, text in configs.items()}
    contents |= {name: path.read_bytes() for name, path in sources.items()}
    for run in (run for text in configs.values() for run in tomllib.loads(text)["runs"].values()):
        if name := run.get("parameters", {}).get("text"):
            contents[name] = starter_text(run["report"]).encode()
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


def _samples(stock: str) -> str:
    parts = [_ABOUT_SAMPLES]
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
