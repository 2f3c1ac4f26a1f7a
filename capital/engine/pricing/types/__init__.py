"""One module for each position type. `registry.py` lists them."""
