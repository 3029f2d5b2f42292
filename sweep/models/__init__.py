"""What each model takes and gives, declared once, and the calls into its kernels."""
