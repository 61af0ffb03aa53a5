"""Files in, domain objects out, and back."""
