"""Running searches: one run, chains of reruns, and portfolios of them."""
