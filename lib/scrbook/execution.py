"""What the command tells the notebook that it runs. Under JupyterLab or plain papermill, the defaults hold."""

from dataclasses import dataclass, field


@dataclass(frozen=True)
class Execution:
    out: str | None = None  # the command's output folder
    draft: bool = False
    case: bool = False
    tables: dict[str, str] = field(default_factory=dict)  # for each file of another run, its run:NAME/TABLE
    base_results: str | None = None  # of a case, the folder of its base's years


current = Execution()
