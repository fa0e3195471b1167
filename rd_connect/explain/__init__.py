"""What a result means: communities, roles, confidence, regularity, pictures and the report."""
