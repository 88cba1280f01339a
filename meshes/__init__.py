"""Geometries and mesh readers. Each returns a `PlaneMesh`, and none knows any mechanics."""
