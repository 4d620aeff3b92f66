"""Open a report's panel as JupyterLab would, change one control to and fro, and print a redraw's median CPU seconds.

python benchmarks/panel_once.py REPORT CONTROL [-p NAME VALUE]...
"""

import statistics
import sys
import time

from IPython.core.interactiveshell import InteractiveShell
from IPython.utils.capture import capture_output

from scrbook.display import panel
from scrbook.runner.selection import load_config, select_runs

REDRAWS = 5


def opened(report: str, pairs: list[list[str]]) -> panel.Panel:
    (run,) = select_runs(load_config(None), [report], pairs)
    shell, panels = InteractiveShell.instance(), []
    panel.attended = lambda: True
    redraw = panel.Panel.redraw
    panel.Panel.redraw = lambda self: panels.append(self) or redraw(self)
    for cell in (
        cell for cell in run.cells if cell.kind == "code" and not {"refits", "details"} & set(cell.tags)
    ):
        with capture_output():
            shell.run_cell(cell.source, store_history=True).raise_error()
        if "parameters" in cell.tags:
            shell.user_ns.update(run.overrides)
    return panels[0]


if __name__ == "__main__":
    report, control, *words = sys.argv[1:]
    shown = opened(report, [words[i + 1 : i + 3] for i in range(0, len(words), 3)])
    box, taken = shown.controls[control].inputs[-1], []
    for _ in range(REDRAWS):
        began = time.process_time()
        box.value = not box.value
        taken.append(time.process_time() - began)
        assert "cannot be fitted" not in shown.words.value, shown.words.value
        box.value = not box.value  # back to the base, which needs no fit and so is not timed
    print(statistics.median(taken))
