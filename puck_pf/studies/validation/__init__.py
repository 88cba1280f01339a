"""Laminates in the cohesive formulation, held against tests and closed forms."""
