"""From bytes to typed tables, with errors that say where. No Django."""
