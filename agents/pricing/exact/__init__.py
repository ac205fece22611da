"""`exact` and `auto`: proofs, bounds and polish on top of the search and the tight model."""
