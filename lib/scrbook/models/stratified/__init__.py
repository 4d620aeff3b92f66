"""Year-class strength from a stratified survey (Sinclair and Chouinard 1992)."""

from scrbook.models.stratified.checks import stock_checks
from scrbook.models.stratified.model import StratifiedModel
from scrbook.models.stratified.recruitment import Recruitment
from scrbook.models.stratified.selection import Stock, records_used

__all__ = ["Recruitment", "Stock", "StratifiedModel", "records_used", "stock_checks"]
