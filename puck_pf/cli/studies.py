"""The commands that run many cases, or fit to tests."""

COMMANDS = ()
LIST_OPTIONS = ("--levels", "--R", "--fit-R")
