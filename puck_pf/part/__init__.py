"""From the specimen that a case describes to a mesh with its grips."""

from puck_pf.part.build import Part, Setup, build_part

__all__ = ["Part", "Setup", "build_part"]
