"""What this run did and found, in words."""

from collections.abc import Mapping

from scrbook.methods.catch_rates import Standardization
from scrbook.methods.catch_rates.cells import Cells
from scrbook.methods.catch_rates.hauls import Hauls
from scrbook.methods.catch_rates.shown import sentences
from scrbook.methods.catch_rates.shown.sentences import index_label as index_label
from scrbook.methods.catch_rates.shown.units import UNNAMED, Units

Results = Mapping[str, Standardization]

PAPER_METHOD = r"""
Following Carlsson and Lassen (1991), hauls are summed to cells of year, month, vessel and area, as far as the data
have those, which evens out the
variation from haul to haul. A cell's catch rate $U_i$ is its catch over its effort. Its logarithm is a sum of effects,
one for its year and one for its level of each other term $k$:

$$\ln U_i = \beta_0 + \beta_{\text{year}(i)} + \sum_k \beta_{k(i)} + \varepsilon_i, \qquad
\varepsilon_i \sim N(0, \sigma^2).$$

The fit is by least squares, with each cell counting alike. A year's index is $\exp(\beta_{\text{year}})$, a ratio of
median catch rates, and its limits lie 1.96 standard errors to each side on the log scale. They take the cells as
independent, and so are likely to be too narrow.
"""


def summary(results: Results) -> list[str]:
    total = results["total"]
    if "large" not in results:
        return sentences.summary(total)
    said = sentences.summary(results["large"], sentences.SUBJECTS["large"])
    if len(said) > 1 and len(total.years) > 1:
        (before, last), moved = total.years[-2:], sentences.values(total)["change"]
        also = f", and the rate for the total catch in {last} is {moved} that of {before}."
        said[1] = said[1].removesuffix(".") + also
    return said


def values(results: Results) -> dict[str, str]:
    large = sentences.values(results["large"], "large_") if "large" in results else {}
    return sentences.values(results["total"]) | large


def other_family(results: Results) -> str:
    families = {name: result.model.family for name, result in results.items()}
    if len({*families.values()}) == 1:
        return ""
    return (
        f"That is the model of the total catch. The large sizes have another share of zeros, and take a "
        f"{families['large'].title()} distribution with the same terms."
    )


def method(
    selection: Cells | Hauls, results: Results, outlier_limit: float | None, units: Units = UNNAMED
) -> str:
    total, unit = results["total"], selection.unit
    effort = (
        f"effort of {units.of_effort(selection.min_effort)} or less" if selection.min_effort else "no effort"
    )
    unsorted = f"{100 * selection.max_unsorted:g}% or more of the catch unsorted"
    sorted_by_size = "catch_unsorted" in selection.frame
    also = f", or with {unsorted}," if sorted_by_size and unit == "cell" else ""
    left_out = f"{unit.capitalize()}s with {effort}{also} are left out."
    if sorted_by_size and isinstance(selection, Hauls) and "large" in results:
        left_out += f" Those with {unsorted} "
        if selection.unsorted == "drop":
            left_out += "count only in the total."
        else:
            left_out += (
                "take the share of large sizes that sorted hauls give for their year, area, month and vessel."
            )
    sizes = (
        "The large sizes are the category that the logbooks record as large. Where they "
        "are seldom discarded, unreported discards affect their catch rate less than that of the total."
        if "large" in results
        else "The data give no catch of a large size category, so only the total is analysed."
    )
    rule = sentences.outlier_rule(f"{unit.capitalize()}s", total.model.kind_of_residual, outlier_limit)
    return f"{sentences.fitted_terms(total, unit)} of the total catch. {left_out} {rule} {sizes}"
