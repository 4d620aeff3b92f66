"""Sinclair and Chouinard (1992): its stocks, their stand-ins, and its printed results."""

from scrbook.reports.cod_year_class.paper import CITATION, DATA, SPA, STRATA, show_against_paper
from scrbook.reports.cod_year_class.paper import stocks as stock_settings

__all__ = ["CITATION", "DATA", "SPA", "STRATA", "show_against_paper", "stock_settings"]
