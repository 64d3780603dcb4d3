"""When no plan meets the limits: which of them binds, and how little it has to give."""
