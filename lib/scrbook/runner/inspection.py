"""scrbook check: a notebook's cells up to the one tagged "inputs", run here and without fitting."""

import contextlib
import io
import textwrap
from typing import Any

from scrbook.display.report import Report
from scrbook.errors import InputError
from scrbook.inputs import check_rules
from scrbook.runner.run import Run


def describe_inputs(run: Run) -> str:
    code = [cell for cell in run.cells if cell.kind == "code"]
    marked = [position for position, cell in enumerate(code) if "inputs" in cell.tags]
    if not marked:
        raise InputError(f'{run.notebook.name} has no cell tagged "inputs". Tag the one that reads the data.')
    namespace: dict[str, Any] = {"In": [], "__name__": "__main__"}
    with contextlib.chdir(run.folder), contextlib.redirect_stdout(io.StringIO()):
        for cell in code[: marked[-1] + 1]:
            namespace["In"].append(cell.source)
            plain = "\n".join(line for line in cell.source.splitlines() if not line.startswith(("%", "!")))
            exec(compile(plain, run.notebook.name, "exec"), namespace)
            if "parameters" in cell.tags:
                namespace.update(run.resolved(run.overrides))
    reports = [each for each in namespace.values() if isinstance(each, Report)]
    lines = [each.description() for report in reports for each in report._inputs.values()]
    lines += map(repr, check_rules(*(each.read for report in reports for each in report._judged_together())))
    return textwrap.indent("\n".join(lines) or "No input is registered.", "  ")
