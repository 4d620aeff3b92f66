"""What this run did, in words."""

from scrbook.methods.catch_rates import CatchRates, Standardization
from scrbook.methods.catch_rates.shown import sentences
from scrbook.methods.catch_rates.shown.units import UNNAMED, Units

PAPER_METHOD = r"""
Following Gudmundsdottir and Nicolajsen (2003), a record's catch rate $U_i$ is its catch over its effort $E_i$.
It follows a Gamma distribution whose mean is a
product of effects, one for its year and one for its level of each other term $k$:

$$\ln \mu_i = \beta_0 + \beta_{\text{year}(i)} + \sum_k \beta_{k(i)}, \qquad \text{Var}(U_i) = \phi \mu_i^2 / E_i.$$

Records with more effort therefore count for more. The dispersion $\phi$ is Pearson's estimate. A year's index is
$\exp(\beta_{\text{year}})$, a ratio of mean catch rates, and its limits lie 1.96 standard errors to each side on the
log scale. They take the records as independent, and so are likely to be too narrow.
"""


def method(
    result: Standardization, min_effort: float, outlier_limit: float | None, units: Units = UNNAMED
) -> str:
    caught = "a catch, and " if result.model.family == "gamma" else ""
    effort = f"effort over {units.of_effort(min_effort)}" if min_effort > 0 else "some effort"
    return (
        f"{sentences.fitted_terms(result, 'record')} with {caught}{effort}. "
        f"{sentences.outlier_rule('Records', result.model.kind_of_residual, outlier_limit)} "
        f"The index is relative to {result.relative_to}."
    )


def summary(rates: CatchRates) -> list[str]:
    """The result of `rates`, in a few sentences."""
    return sentences.summary(rates.results["total"])


def values(rates: CatchRates) -> dict[str, str]:
    """What the author's text can quote of `rates`."""
    return sentences.values(rates.results["total"])
