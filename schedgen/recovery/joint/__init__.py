"""Repair aircraft together with those who ride on them: a schedule master, with a subproblem for each."""
