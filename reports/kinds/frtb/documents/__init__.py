"""The two documents of the FRTB statement."""
