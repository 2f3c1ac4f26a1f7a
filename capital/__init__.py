"""From input files to measured risk."""
