"""The policies that post before they see anyone."""
