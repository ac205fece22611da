"""What a utility's bill is made from: rates in URDB's JSON, and meter readings."""
