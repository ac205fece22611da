"""From text cells to dates, times, zones and durations."""
