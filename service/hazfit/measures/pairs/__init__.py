"""What follows from two distributions side by side."""
