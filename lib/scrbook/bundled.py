"""Where the notebooks and data are: inside the package in a wheel, beside lib/ in a checkout."""

from pathlib import Path

PACKAGE = Path(__file__).resolve().parent
_ROOT = PACKAGE if (PACKAGE / "notebooks").is_dir() else PACKAGE.parents[1]

NOTEBOOKS = _ROOT / "notebooks"
DATA = _ROOT / "data"
PUBLISHED = DATA / "published"
SIMULATED = DATA / "simulated"
