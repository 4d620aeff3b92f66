"""What the command tells the notebook that it runs. Under JupyterLab or plain papermill, the defaults hold."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Execution:
    out: str | None = None  # the command's output folder
    draft: bool = False
    case: bool = False


current = Execution()
