"""The compiled loops of the declared provider, and the arrays that they work on."""
