"""Jobs and the searches that they run: one run, chains of reruns, and portfolios of chains."""
