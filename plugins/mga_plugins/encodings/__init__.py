"""How founders are made, and how a genome is cut into tours."""
