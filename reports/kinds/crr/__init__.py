"""The supervisory templates, as pure functions of a statement."""
