"""Showing and writing results. Imports nothing, since matplotlib and jinja2 are slow to load."""
