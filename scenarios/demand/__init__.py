"""Where customers come from: a model, a charging log or a table."""
