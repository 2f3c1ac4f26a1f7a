"""What the pages work out for a risk officer: Today, the drill-down, the look ahead and the what-if."""
