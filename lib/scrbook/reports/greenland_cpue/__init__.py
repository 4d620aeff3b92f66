"""Carlsson and Lassen (1991): what its notebook takes from the paper."""

from scrbook.reports.greenland_cpue.paper import DATA, UNITS, show_against_paper

__all__ = ["DATA", "UNITS", "show_against_paper"]
