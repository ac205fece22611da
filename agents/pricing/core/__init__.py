"""What every method works on: customers, the network, the choice rule and the problem."""
