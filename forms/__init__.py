"""The model's energies in UFL, and nothing else: no mesh, no solver, no state."""
