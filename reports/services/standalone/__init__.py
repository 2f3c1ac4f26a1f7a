"""Calculations straight from files, for the commands that need no database. They store nothing."""
