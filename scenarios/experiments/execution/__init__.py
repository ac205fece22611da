"""Do jobs on workers, and keep what is finished."""
