"""What if: one scenario, solved for each value of one or two of its keys."""
