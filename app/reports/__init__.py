"""Results as plots and CSV."""
