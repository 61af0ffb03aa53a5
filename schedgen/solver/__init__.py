"""What every optimiser here shares: SCIP's settings, deadlines, safe callbacks and worker processes."""
