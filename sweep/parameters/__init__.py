"""The names and values that users type, checked against the models' declarations."""
