"""Many runs: scheduling, storage, statistics and tables."""
