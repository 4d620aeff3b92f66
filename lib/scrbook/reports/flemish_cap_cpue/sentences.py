"""What this run did, in words."""

from scrbook.display.catch_rates.sentences import fitted_terms, kind_of_residual, outlier_rule
from scrbook.display.catch_rates.units import UNNAMED, Units
from scrbook.models.cpue import Standardization

PAPER_METHOD = r"""
A record's catch rate $U_i$ is its catch over its effort $E_i$. It follows a Gamma distribution whose mean is a
product of effects, one for its year and one for its level of each other term $k$:

$$\ln \mu_i = \beta_0 + \beta_{\text{year}(i)} + \sum_k \beta_{k(i)}, \qquad \text{Var}(U_i) = \phi \mu_i^2 / E_i.$$

Records with more effort therefore count for more. The dispersion $\phi$ is Pearson's estimate. A year's index is
$\exp(\beta_{\text{year}})$, a ratio of mean catch rates, and its limits lie 1.96 standard errors to each side on the
log scale. They take the records as independent, and so are likely to be too narrow.
"""


def method(
    result: Standardization, min_effort: float, outlier_limit: float | None, units: Units = UNNAMED
) -> str:
    caught = "with a catch, and " * (result.model.family == "gamma")
    return (
        f"{fitted_terms(result, 'record')} {caught}with effort over {units.of_effort(min_effort)}. "
        f"{outlier_rule('Records', kind_of_residual(result), outlier_limit)} "
        f"The index is relative to {result.relative_to}."
    )
