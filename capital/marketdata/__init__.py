"""Risk factors and their versioned history."""
