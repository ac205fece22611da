"""Who decides, and how: the pricing problem, the policies and the market's agents."""
