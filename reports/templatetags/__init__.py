"""The filters that the templates use."""
