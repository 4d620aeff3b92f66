"""Year-class strength from a stratified survey (Sinclair and Chouinard 1992)."""

from scrbook.methods.year_classes.stratified.checks import stock_checks
from scrbook.methods.year_classes.stratified.model import StratifiedModel
from scrbook.methods.year_classes.stratified.recruitment import Recruitment
from scrbook.methods.year_classes.stratified.selection import Stock, records_used

__all__ = ["Recruitment", "Stock", "StratifiedModel", "records_used", "stock_checks"]
