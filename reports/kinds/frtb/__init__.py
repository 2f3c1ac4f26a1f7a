"""The statement under the internal models approach of the FRTB, CRR Article 325ba."""
