"""From an instance to the most profitable schedule, by branch-and-cut. It reads no file and prints nothing."""
