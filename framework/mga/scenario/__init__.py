"""From YAML to validated settings."""
