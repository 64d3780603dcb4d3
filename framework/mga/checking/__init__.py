"""Checks plans and detects infeasible problems, in plain Python and independently of any search."""
