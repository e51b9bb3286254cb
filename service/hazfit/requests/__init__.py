"""What a client may ask for, declared once."""
