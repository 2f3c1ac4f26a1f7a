"""The formats of dates on pages and in forms, by language."""
