"""What `Branching` answers with no dates: scores tuned on real trees, which are no posterior."""
