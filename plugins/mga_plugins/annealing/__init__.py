"""Long coolings of one plan, which the default solver uses where breeding is too slow."""
