"""What a study keeps on disk: deliveries, the cache, table history, versions and results/latest."""
