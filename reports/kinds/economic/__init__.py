"""The economic capital report: capital at risk over a year, its allocation, and RAROC."""
