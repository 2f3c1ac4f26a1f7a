"""What an entity holds and how it is measured: positions, supplied figures, business units and parameters."""
