"""Commands that only parse, call the API and show. Each loads what it needs when it runs, to start at once."""
