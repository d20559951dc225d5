"""Random histories: independent uniform ones, and a Markov chain for everything else."""
