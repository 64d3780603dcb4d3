"""The solver of problems that decide quantities, such as weekly services."""
