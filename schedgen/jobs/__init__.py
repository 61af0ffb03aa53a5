"""The jobs that the product does, each wired together from its parts, and what they return."""
