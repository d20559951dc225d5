"""Growth rules. Each can grow a tree and score a history."""
