"""What the models are declared, computed and drawn with."""
