"""Who may do what, four-eyes approval, and the evidence that nothing was altered."""
