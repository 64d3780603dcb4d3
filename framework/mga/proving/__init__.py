"""Proofs for small problems: that a plan is optimal, a lower bound, or that no plan exists."""

from mga.proving.proof import Proof, beyond_proof, covers, not_varied, proof_entries, prove

__all__ = ["Proof", "beyond_proof", "covers", "not_varied", "proof_entries", "prove"]
