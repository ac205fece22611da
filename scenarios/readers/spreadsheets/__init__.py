"""The tables of customers and stations that users type."""
