"""Keeping vessels' names out of results. docs/document.md says what is protected, and what is not."""

from scrbook.confidential.key import WITHHELD as WITHHELD
from scrbook.confidential.key import Key as Key
