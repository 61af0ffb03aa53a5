"""Crew as riders of the schedule master, and rosters for a schedule that has none."""
