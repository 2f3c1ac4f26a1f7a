"""The toolkit for documents. It knows nothing of statements, and imports nothing else of `reports`.

A document is laid out once, from the parts in `blocks`. It is then drawn as a page (by the templates), a workbook, a
PDF or terminal text, so these cannot disagree.
"""
