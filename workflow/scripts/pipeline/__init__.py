"""The workflow's logic, importable by rules, scripts and tests."""
