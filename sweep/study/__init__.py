"""From a study file or keyword arguments to one validated, immutable description."""
