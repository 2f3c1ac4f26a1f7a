"""The statement under the US market risk rule, 12 CFR 217.204."""
