"""Speed, memory and quality, each measured against a yardstick in the same run."""
