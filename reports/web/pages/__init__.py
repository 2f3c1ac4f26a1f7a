"""The pages. They check rights and call services; the rules live elsewhere."""
