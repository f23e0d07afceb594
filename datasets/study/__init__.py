"""The corpus, the experiments and the benchmarks. datasets/run starts them."""
