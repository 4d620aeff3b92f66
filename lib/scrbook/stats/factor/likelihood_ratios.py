"""What every fit answers to, fixed or mixed: its summary, its AIC, and a test of each term."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
import pandas as pd
from scipy import special

from scrbook.stats.factor.formula import parse_formula

_MOST_LEVELS = 40  # of a term whose coefficients a summary lists


class Maximum(NamedTuple):
    log_likelihood: float  # NaN if the fit did not converge
    parameters: int

    @property
    def aic(self) -> float:
        return 2 * (self.parameters - self.log_likelihood)


class Summary(str):
    """Text that a notebook shows without quotes."""

    __repr__ = str.__str__


class LikelihoodRatios(ABC):
    if TYPE_CHECKING:

        @property
        def formula(self) -> str: ...

    @abstractmethod
    def _maximum(self, terms: Sequence[str], random: Sequence[str]) -> Maximum:
        """Of the likelihood, never the restricted one, with some of the terms."""

    @property
    @abstractmethod
    def _description(self) -> str: ...

    @abstractmethod
    def coefficients(self) -> pd.DataFrame: ...

    @property
    def terms(self) -> list[str]:
        return list(parse_formula(self.formula).terms)

    @property
    def random(self) -> list[str]:
        return []

    @cached_property
    def _full_maximum(self) -> Maximum:
        return self._maximum(self.terms, self.random)

    @property
    def aic(self) -> float:
        """Akaike's criterion. It is by maximum likelihood even for a REML fit, so that terms can be compared."""
        return self._full_maximum.aic

    def drop_terms(self) -> pd.DataFrame:
        """The model without each term in turn, by maximum likelihood. A term within a fixed interaction stays.

        A positive `aic_change` favours keeping the term. A random term's p is halved, as a variance has a bound at 0.
        """
        full, factors = self._full_maximum, [set(term.split(":")) for term in self.terms]
        outer = [
            term for term, its in zip(self.terms, factors, strict=True) if not any(its < f for f in factors)
        ]
        rows = []
        for term in (*outer, *self.random):
            fewer = self._maximum(
                *([each for each in kind if each != term] for kind in (self.terms, self.random))
            )
            df = full.parameters - fewer.parameters
            ratio = np.maximum(2 * (full.log_likelihood - fewer.log_likelihood), 0)
            p = special.chdtrc(df, ratio) / (2 if term in self.random else 1) if df > 0 else np.nan
            kind = "random" if term in self.random else "fixed"
            rows.append((term, kind, df, fewer.aic, fewer.aic - full.aic, ratio, p))
        return pd.DataFrame(rows, columns=["term", "kind", "df", "aic", "aic_change", "chi_square", "p"])

    def anova(self) -> pd.DataFrame:
        """A likelihood-ratio test of each term: see `drop_terms`."""
        return self.drop_terms()

    def summary(self) -> str:
        """The model, its AIC and its coefficients."""
        table = self.coefficients().drop(columns="df")
        listed = table.groupby("term")["level"].transform("nunique") <= _MOST_LEVELS
        lines = [self._description, f"AIC {self.aic:,.1f}, by maximum likelihood", ""]
        lines.append(table[listed].to_string(index=False, na_rep="", float_format="{:.4f}".format))
        lines += [f"For {term}, see .coefficients()" for term in table.loc[~listed, "term"].unique()]
        return Summary("\n".join(lines))

    def __repr__(self) -> str:
        return f"{self._description}\nSee .summary(), .aic, .anova(), .coefficients() and .predict(cells)"
