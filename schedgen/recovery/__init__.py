"""From a disrupted schedule to a repaired one, by column generation. It reads no file and prints nothing."""
