"""A season as one dated network of timed flights, for all that untimed daily round trips cannot express."""
