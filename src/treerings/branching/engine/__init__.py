"""The likelihood summed over the missing dates, fast. Tests hold it to likelihood.py."""
