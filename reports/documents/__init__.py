"""Views of a statement. A document is laid out once, and drawn as a page, a workbook and a PDF."""
