"""What an interaction would explain, without a column for each of its cells."""

import numpy as np
from scipy import linalg, sparse

from scrbook.stats.factor.fit import FactorFit
from scrbook.stats.factor.normal_equations import ordered_cholesky
from scrbook.stats.factor.terms import cross


def with_interaction(fit: FactorFit, *factors: str) -> tuple[float, int]:
    """The residual sum of squares and its df when an interaction joins a least-squares fit.

    Year × vessel can have tens of thousands of cells. Their X'X is diagonal, so they are
    absorbed (the Frisch-Waugh-Lovell theorem) and only the other terms' equations are solved.
    """
    design, weights = fit.design, fit.weights
    cell = cross([design.factor(name) for name in factors]).codes
    terms = [term for term in design.terms.values() if not {f.name for f in term.factors} <= set(factors)]
    totals = np.bincount(cell, weights)
    within = fit.response - (np.bincount(cell, weights * fit.response) / totals)[cell]
    squares, df = float(weights @ within**2), len(cell) - len(totals)
    if not terms and not design.splines:
        return squares, df
    columns = np.concatenate(
        [term.columns for term in terms] + [curve.columns for curve in design.splines.values()]
    )
    membership = sparse.csr_array((weights, (cell, np.arange(len(cell)))))
    shared = (membership @ design.matrix)[:, columns]
    gram = design.gram(weights)[np.ix_(columns, columns)]
    absorbed = (shared.T @ sparse.diags_array(1 / totals) @ shared).toarray()
    kept, lower = ordered_cholesky(gram - absorbed, gram.diagonal())
    effects = linalg.solve_triangular(
        lower, (design.matrix.T @ (weights * within))[columns][kept], lower=True
    )
    return squares - float(effects @ effects), df - len(kept)
