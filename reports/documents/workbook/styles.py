"""The fonts, fills and borders of a workbook, by the role of a row or a line."""

from openpyxl.styles import Border, Font, PatternFill, Side

NAVY = "16324F"
BOLD = Font(name="Arial", size=10, bold=True)
FONTS = {
    "": Font(name="Arial", size=10),
    "total": BOLD,
    "heading": BOLD,
    "marked": BOLD,
    "header": Font(name="Arial", size=10, bold=True, color="FFFFFF"),
    "note": Font(name="Arial", size=9, color="555555"),
    "title": Font(name="Arial", size=14, bold=True, color=NAVY),
    "section": Font(name="Arial", size=11, bold=True, color=NAVY),
    "draft": Font(name="Arial", size=10, bold=True, color="B91C1C"),
}
FILLS = {
    "header": PatternFill("solid", fgColor=NAVY),
    "heading": PatternFill("solid", fgColor="E8EDF3"),
    "marked": PatternFill("solid", fgColor="FDF3D7"),
}
CLOSED_FILL = PatternFill("solid", fgColor="D0D4D9")
RULE = Border(bottom=Side("thin", color="D5DBE3"))
