"""What an operator should do: learn how drivers answer prices, and choose a tariff."""
