"""The mathematics. Nothing here knows of Django, files or the database."""
