"""Where the notebooks and data are: inside the package in a wheel, beside lib/ in a checkout."""

from pathlib import Path

PACKAGE = Path(__file__).resolve().parent
_ROOT = PACKAGE if (PACKAGE / "notebooks").is_dir() else PACKAGE.parents[1]

NOTEBOOKS = _ROOT / "notebooks"
DATA = _ROOT / "data"
PUBLISHED = DATA / "published"
SIMULATED = DATA / "simulated"

# Each report's name is that of its notebook, and of its module in scrbook.papers.
REPORTS = {
    "shrimp_year_class": "Year-class strength from survey indices at age (NAFO SCR 06/80)",
    "flemish_cap_cpue": "Catch rates standardized with a Gamma model (NAFO SCR, 2003)",
    "greenland_cpue": "Catch rates standardized with a log-linear model (NAFO SCR 91/57)",
    "cod_year_class": "Year-class strength from stratified surveys (CAFSAC 92/66)",
    "skagerrak_length_model": "Length-based assessment, reference points and forecast (NAFO SCR 15/056)",
}

# The libraries whose version can change a number or a figure.
LIBRARIES = ("numpy", "scipy", "pandas", "statsmodels", "casadi", "matplotlib", "papermill", "nbconvert")
