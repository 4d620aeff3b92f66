"""Inside a draft's process: the cells up to the result and its checks, in IPython with no kernel around it."""

import base64
import pickle
import sys
import traceback
from pathlib import Path
from typing import Any

from IPython.core.interactiveshell import InteractiveShell
from IPython.utils.capture import capture_output
from traitlets.config import Config

from scrbook.results import OUTPUT_KEY


class _Shell(InteractiveShell):
    def enable_gui(self, gui: Any = None) -> None:
        """pyplot asks for an event loop, and there is no window to serve."""


def run_cells(scratch: str) -> None:
    """Reads the cells and parameters that draft.py left in `scratch`, and leaves it the cells as run."""
    cells, parameters = pickle.loads(Path(scratch, "request").read_bytes())
    shell = _Shell.instance(config=Config({"HistoryManager": {"enabled": False}}))
    # Where ipykernel puts the working folder: after Python's own library, and before the installed ones.
    sys.path.insert(next((i for i, path in enumerate(sys.path) if path.endswith("-packages")), 0), "")
    done, fault, recorded = [], None, set[str]()
    reserved: dict[str | None, dict[str, Any]] = {}  # outputs that a later cell may fill, by their display_id
    for number, cell in enumerate(cells, 1):
        tags = cell["metadata"]["tags"]
        if {"refits", "details", "injected-parameters"} & set(tags):
            continue
        done.append(cell)
        if cell["cell_type"] != "code":
            continue
        shell.ast_node_interactivity = "none" if "notebook-only" in tags else "last_expr"
        with capture_output(stderr=False) as captured:
            result = shell.run_cell(cell["source"], store_history=True)
        if error := result.error_before_exec or result.error_in_exec:
            fault = number, type(error).__name__, str(error), "".join(traceback.format_exception(error))
            break
        if "parameters" in tags:
            shell.user_ns.update(parameters)
        cell |= {"execution_count": None, "outputs": []}
        if captured.stdout:
            cell["outputs"].append({"output_type": "stream", "name": "stdout", "text": captured.stdout})
        for each in captured.outputs:
            output, identity = _output(each), (each.transient or {}).get("display_id")
            if each.update:
                reserved.get(identity, {}).update(output)
            else:
                cell["outputs"].append(output)
                reserved[identity] = output
        recorded.update(key for each in captured.outputs for key in each.metadata.get(OUTPUT_KEY, ()))
        if {"checks", "series"} <= recorded:
            break
    Path(scratch, "answer").write_bytes(pickle.dumps((done, fault)))


def _output(shown: Any) -> dict[str, Any]:
    data = {
        kind: base64.b64encode(content).decode() if isinstance(content, bytes) else content
        for kind, content in shown.data.items()
    }
    return {"output_type": "display_data", "data": data, "metadata": shown.metadata}
