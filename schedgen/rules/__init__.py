"""Is a schedule legal, and what does it earn? Shares no code with the optimisers."""
