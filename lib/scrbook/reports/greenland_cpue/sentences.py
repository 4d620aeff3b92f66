"""What this run did and found, in words."""

from collections.abc import Mapping

from scrbook.display.catch_rates import sentences
from scrbook.display.numbers import change
from scrbook.models.cpue import Standardization
from scrbook.models.cpue.cells import Cells
from scrbook.phrases import listed

Results = Mapping[str, Standardization]


def summary(results: Results) -> list[str]:
    total = results["total"]
    if "large" not in results:
        return sentences.summary(total)
    said = sentences.summary(results["large"], "The standardized catch rate of the large sizes")
    if len(said) > 1 and len(total.years) > 1:
        before, last = total.years[-2:]
        moved = change(total.ratio(last, before)[0])
        also = f", and the rate for the total catch in {last} is {moved} that of {before}."
        said[1] = said[1].removesuffix(".") + also
    return said


def index_label(results: Results) -> str:
    years = {name: result.relative_to for name, result in results.items()}
    if len(set(years.values())) == 1:
        return f"CPUE relative to {years['total']}"
    return f"CPUE relative to {listed(f'{year} ({name})' for name, year in years.items())}"


def method(cells: Cells, results: Results, outlier_limit: float | None) -> str:
    sorting = f", or with {100 * cells.max_unsorted:g}% or more of the catch unsorted,"
    sizes = " The data give no catch of a large size category, so only the total is analysed."
    return (
        f"{sentences.fitted_terms(results['total'], 'cell')}. Cells with effort of {cells.min_effort:g} or less"
        f"{sorting * ('catch_unsorted' in cells.frame)} are left out. "
        f"{sentences.outlier_rule('Cells', 'studentized', outlier_limit)}{sizes * ('large' not in results)}"
    )
