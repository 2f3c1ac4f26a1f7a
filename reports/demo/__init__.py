"""The demo bank: made-up positions on real market history."""
