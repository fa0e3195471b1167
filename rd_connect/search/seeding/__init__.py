"""A fast first guess at the small groups that link to themselves."""
