"""The statement under CRR Article 364, with its supervisory templates."""
