"""Models as plain functions, which are checked once and then called with little overhead."""

from .model_function import function

__all__ = ["function"]
