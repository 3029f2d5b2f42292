"""One module a model, with its computation, its mechanism and its declaration."""
