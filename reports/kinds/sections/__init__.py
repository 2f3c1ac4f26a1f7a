"""The sections and tables that the documents of several kinds share."""
