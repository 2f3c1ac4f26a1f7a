"""The five documents of the statement under CRR Article 364."""
