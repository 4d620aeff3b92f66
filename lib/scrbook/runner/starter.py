"""scrbook init: a working folder with the notebooks, sample data and a config."""

from pathlib import Path

from scrbook.bundled import NOTEBOOKS, PUBLISHED, REPORTS, SIMULATED
from scrbook.errors import InputError
from scrbook.runner.config import CONFIG
from scrbook.runner.run import Run, read_cells
from scrbook.runner.templating import TEMPLATES


def make_working_folder(folder: Path) -> dict[str, bool]:
    """For each file, whether it was written. One that exists is left as it is."""
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder} is a file. Name a folder, new or existing.")
    sources = {CONFIG: TEMPLATES / CONFIG}
    sources |= {f"notebooks/{path.name}": path for path in sorted(NOTEBOOKS.glob("*.ipynb"))}
    sources["data/shrimp_year_class/surveys.csv"] = PUBLISHED / "shrimp_year_class" / "table1_surveys.csv"
    sources["data/cod_year_class/spa.csv"] = PUBLISHED / "cod_year_class" / "spa.csv"
    sources |= {f"data/{path.parent.name}/{path.name}": path for path in sorted(SIMULATED.glob("*/*.csv"))}
    written = {}
    for name, source in sources.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        try:
            with (folder / name).open("xb") as file:
                file.write(source.read_bytes())
            written[name] = True
        except FileExistsError:
            written[name] = False
    return written


def unused_edit(run: Run) -> str | None:
    """A notice for someone who has edited their copy of a notebook, and would expect the run to use it."""
    copy = run.folder / "notebooks" / f"{run.report}.ipynb"
    try:
        edited = run.report in REPORTS and read_cells(copy) != run.cells
    except InputError:
        return None
    notice = f"notebooks/{copy.name} differs from the built-in notebook, which is the one being run."
    return f'{notice} To run yours, set report = "notebooks/{copy.name}".' if edited else None
