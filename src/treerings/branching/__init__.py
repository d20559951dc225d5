"""The family in calendar time. Start at likelihood.py; equations are those of docs/branching.md."""
