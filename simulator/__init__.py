"""What happens: the clock, the stations, the ledger and a run's results."""
