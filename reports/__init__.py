"""Statements, their documents and sign-off, the daily close, and the pages."""
