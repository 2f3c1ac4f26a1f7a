"""What the reports that rest on the one-year simulation share: their schema, their content and some sections."""
