"""The passive log spiral, and the strain-dependent method that ends on it."""
