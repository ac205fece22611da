"""What to run: scenario files, demand, real data, sweeps and the command line."""
