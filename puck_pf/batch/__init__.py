"""Runs many cases side by side in worker processes, and reuses those that have already run."""
