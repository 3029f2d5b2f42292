"""Users' own functions as models. `wrapper.model` is the way in."""
