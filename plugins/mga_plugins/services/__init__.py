"""The solver for problems in which quantities are decided, such as weekly services."""
