"""The pages and the JSON API. Both check rights and call the services; the rules live elsewhere."""
