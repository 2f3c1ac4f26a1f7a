"""The formats for British English, which is the only language."""
