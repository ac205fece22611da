"""The policies that see each period's customers before they post."""
