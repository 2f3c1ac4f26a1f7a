"""The documents of analyses: a study, a model comparison, and the explanation of a change."""
