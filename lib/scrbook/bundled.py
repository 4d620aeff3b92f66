"""Where the notebooks and data are: inside the package in a wheel, beside lib/ in a checkout."""

import math
import tomllib
from pathlib import Path

PACKAGE = Path(__file__).resolve().parent
_ROOT = PACKAGE if (PACKAGE / "notebooks").is_dir() else PACKAGE.parents[1]

NOTEBOOKS = _ROOT / "notebooks"
DATA = _ROOT / "data"
PUBLISHED = DATA / "published"
SIMULATED = DATA / "simulated"
FOLDERS = PACKAGE / "reports"

# What each report's folder says of it, by the name that the folder shares with its notebook.
_FOUND = {
    path.parent.name: tomllib.loads(path.read_text(encoding="utf-8"))
    for path in sorted(FOLDERS.glob("*/report.toml"))
}
REPORTS = dict(sorted(_FOUND.items(), key=lambda each: each[1].get("order", math.inf)))


def citation_of(report: str) -> str:
    """Of the paper that a built-in report follows, if it follows one."""
    return str(REPORTS.get(report, {}).get("citation", ""))


# The libraries whose version can change a number or a figure.
LIBRARIES = ("numpy", "scipy", "pandas", "statsmodels", "casadi", "matplotlib", "papermill", "nbconvert")
