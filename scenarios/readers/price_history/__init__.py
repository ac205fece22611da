"""From what a log's charges cost to the tariff that was asked."""
