"""The default algorithm: a few sparrows, each improved by tabu search or by annealing."""
