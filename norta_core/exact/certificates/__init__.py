"""Proofs that no distribution has a target."""
