"""Passengers as riders of the schedule master."""
