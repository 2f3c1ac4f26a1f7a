"""The file formats that any document can take."""

from reports.documents.pdf import render_pdf
from reports.documents.workbook import render_workbook

RENDERERS = {"xlsx": render_workbook, "pdf": render_pdf}
