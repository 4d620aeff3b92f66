"""What notebooks call to show things."""

from scrbook.display.report import Report

__all__ = ["Report"]
