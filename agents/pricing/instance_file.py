"""Read and write instance files. The code is in `agents.pricing.files`."""

from agents.pricing.files.reading import parse_instance, read_instance, write_instance
from agents.pricing.files.writing import instance_content

__all__ = ["instance_content", "parse_instance", "read_instance", "write_instance"]
