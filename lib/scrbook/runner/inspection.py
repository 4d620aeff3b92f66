"""scrbook check: a notebook's cells up to the one tagged "inputs", run here and without fitting."""

import contextlib
import textwrap
from typing import Any

from scrbook.display import Report
from scrbook.errors import InputError
from scrbook.runner.run import Run


def describe_inputs(run: Run) -> str:
    code = [cell for cell in run.cells if cell.kind == "code"]
    marked = [position for position, cell in enumerate(code) if "inputs" in cell.tags]
    if not marked:
        raise InputError(f'{run.notebook.name} has no cell tagged "inputs". Tag the one that reads the data.')
    namespace: dict[str, Any] = {"In": [], "__name__": "__main__"}
    with contextlib.chdir(run.folder):
        for cell in code[: marked[-1] + 1]:
            namespace["In"].append(cell.source)
            plain = "\n".join(line for line in cell.source.splitlines() if not line.startswith(("%", "!")))
            exec(compile(plain, run.notebook.name, "exec"), namespace)
            if "parameters" in cell.tags:
                namespace.update(run.overrides)
    inputs = [
        each
        for report in namespace.values()
        if isinstance(report, Report)
        for each in report._inputs.values()
    ]
    return textwrap.indent(
        "\n".join(each.description() for each in inputs) or "No input is registered.", "  "
    )
