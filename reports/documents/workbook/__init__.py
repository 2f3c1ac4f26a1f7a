"""Draws a document as a workbook, with real numbers, dates and live formulas."""

from reports.documents.workbook.render import render_workbook

__all__ = ["render_workbook"]
