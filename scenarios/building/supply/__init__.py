"""The energy behind the plugs: its prices, meters and rates, panels, batteries and limits."""
