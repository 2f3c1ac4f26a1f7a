"""The pages, one module for each part of the menu. `forms`, `paging` and `navigation` have what they share."""
