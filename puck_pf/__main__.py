"""`python -m puck_pf` is the command line."""

from puck_pf.cli import main

main()
