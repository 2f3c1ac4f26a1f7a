"""The sections, tables and charts that the documents of several regimes share."""
