"""The page of the desk. Only this package knows NiceGUI."""
