"""The market risk rule of the United States: 12 CFR 217.204."""
