"""H as validated arrays of edges, from each way of giving it."""
