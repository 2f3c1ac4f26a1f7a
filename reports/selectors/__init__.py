"""Reads of statements and of what they are made from. Nothing here changes a figure or a right."""
