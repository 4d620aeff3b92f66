"""Small helpers that tests of several layers share."""

import html
import json
import re
from pathlib import Path

import numpy as np
import pandas as pd
from PIL import Image

from scrbook.bundled import NOTEBOOKS
from scrbook.inputs import Dataset
from scrbook.inputs.dataset import Source
from scrbook.runner.run import read_cells

ROOT = Path(__file__).parents[1]


def options(**parameters):
    return [word for name, value in parameters.items() for word in ("-p", name, str(value))]


def saved(frame, path):
    frame.drop(columns="origin", errors="ignore").to_csv(path, index=False)
    return path


def newest(run_folder):
    return max(run_folder.glob("[12]???"))


def table(folder, name):
    return pd.read_csv(folder / "tables" / f"{name}.csv")


def record(folder):
    return json.loads((folder / "run.json").read_text(encoding="utf-8"))


def prose(folder):
    """What a reader of the report sees."""
    page = re.sub(
        r"<(style|script)>.*?</\1>", "", (folder / "report.html").read_text(encoding="utf-8"), flags=re.DOTALL
    )
    return " ".join(html.unescape(re.sub(r"<[^>]+>", " ", re.sub(r"</?span[^>]*>", "", page))).split())


def clipped_figures(folder):
    """Those with ink on their border."""
    images = {path.stem: np.array(Image.open(path).convert("L")) for path in folder.glob("figures/*.png")}
    return [name for name, grey in images.items() if min(grey[[0, -1]].min(), grey[:, [0, -1]].min()) < 200]


def contents(folder):
    return {
        path.relative_to(folder).as_posix(): path.read_bytes() for path in folder.rglob("*") if path.is_file()
    }


def dataset(frame, keys=()):
    """A frame as a reader would have returned it."""
    frame = frame.reset_index(drop=True).assign(file="test.csv", line=range(2, len(frame) + 2))
    labels = frame.select_dtypes(exclude="number").columns
    source = Source(Path("test.csv"), "", "test", {})
    return Dataset("data", frame.astype(dict.fromkeys(labels, "category")), (source,), tuple(keys))


def named(checks):
    return {check.name: check for check in checks}


def write_notebook(path, *sources):
    """The first cell holds the parameters."""
    cells = [
        {
            "cell_type": "code",
            "id": f"c{position}",
            "metadata": {"tags": ["parameters"] * (position == 0)},
            "execution_count": None,
            "outputs": [],
            "source": source,
        }
        for position, source in enumerate(sources)
    ]
    path.write_text(json.dumps({"cells": cells, "metadata": {}, "nbformat": 4, "nbformat_minor": 5}))
    return path


def edited_notebook(name, folder, *edits):
    """A copy of a report's notebook, in which each (old, new) has been replaced in the one code cell that has it."""
    notebook = json.loads((NOTEBOOKS / f"{name}.ipynb").read_text(encoding="utf-8"))
    for old, new in edits:
        (cell,) = (c for c in notebook["cells"] if c["cell_type"] == "code" and old in "".join(c["source"]))
        cell["source"] = "".join(cell["source"]).replace(old, new)
    (folder / f"{name}.ipynb").write_text(json.dumps(notebook), encoding="utf-8")
    return folder / f"{name}.ipynb"


def run_in_process(notebook, until=None, **parameters):
    """A notebook's variables after its cells have run here, where the library can be patched.

    `until` is some code of the last cell to run.
    """
    cells = [cell for cell in read_cells(notebook) if cell.kind == "code"]
    last = max(i for i, cell in enumerate(cells) if until is None or until in cell.source)
    namespace = {"In": []}
    for cell in cells[: last + 1]:
        namespace["In"].append(cell.source)
        exec(cell.source, namespace)
        namespace |= parameters if "parameters" in cell.tags else {}
    return namespace


def worked_checks(notebook, **parameters):
    """Those that set the notebook's own estimates beside the library's."""
    report = run_in_process(notebook, "report.cross_check(", **parameters)["report"]
    return [each for name, each in report._further_checks.items() if name.startswith("Worked estimate")]
