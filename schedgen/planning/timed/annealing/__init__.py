"""Simulated annealing on the lines of a timed week. From the top down:

runs, calming                       which runs are made
run                                 one run: its temperatures, and its best plan
cycles, cutting                     a plan as lines with fixed ends, and back
metropolis                          one step: moves are tried, and kept or undone. This and all below are compiled.
moves, draft, sampling, timing      how a move rewrites a line
fleet, departures, stands           what makes lines legal
ledger, seating, line_costs         what they are worth
copies, line, draws                 the data
"""
