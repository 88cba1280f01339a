"""Load increments and cycle blocks. Each step is a generator that pauses at accepted states."""
