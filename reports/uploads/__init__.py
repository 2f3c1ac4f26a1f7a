"""A file on its way in through the page: previewed, mapped, then stored by a run."""
