"""Mutations and crossovers."""
