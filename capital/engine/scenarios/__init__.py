"""Sets of factor moves, taken from market history."""
