"""The building blocks of value. Each is worth something in one currency."""
