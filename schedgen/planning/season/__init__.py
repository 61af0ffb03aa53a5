"""Plan a season of dated days, with the week's planner as its engine. Start reading at search.py."""
