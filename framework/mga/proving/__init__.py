"""For a small problem: that a plan is the best, or how far from it, or that none exists."""

from mga.proving.proof import Proof, beyond_proof, covers, not_varied, proof_entries, prove

__all__ = ["Proof", "beyond_proof", "covers", "not_varied", "proof_entries", "prove"]
