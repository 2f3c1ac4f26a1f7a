"""The mathematics. Nothing here knows of Django, files or the database."""

# Raise this whenever a change alters a figure: stored results record it, and are computed again.
ENGINE_VERSION = "1"
