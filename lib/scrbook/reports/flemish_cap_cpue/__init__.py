"""Gudmundsdottir and Nicolajsen (2003): what its notebook takes from the paper."""

from scrbook.methods.catch_rates.selection import PAPER_EXCLUSION as EXCLUSION
from scrbook.reports.flemish_cap_cpue.paper import DATA, UNITS, show_against_paper

__all__ = ["DATA", "EXCLUSION", "UNITS", "show_against_paper"]
