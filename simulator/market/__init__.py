"""The Mesa model on its SimPy clock: booking, plugs, energy and the ledger."""
