"""Simulated annealing on the lines of a timed week. Start reading at run.py."""
