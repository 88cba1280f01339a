"""Compiles every form into the cache, as `python -m puck_pf.solver.precompile`.

A run compiles only the forms that it needs. An image whose cache is read-only needs them all.
"""

from puck_pf.solver import cohesive_field, interface, paper_field, ply
from puck_pf.solver.stiffness import GROUP

if __name__ == "__main__":
    for module in (paper_field, cohesive_field, interface):
        module._kernels()
    for field in ply._FIELDS.values():
        ply._elastic_kernels(field)
        for plies in range(1, GROUP + 1):
            ply.change_kernel(field, plies)
