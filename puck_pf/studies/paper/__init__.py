"""Every study of the paper, with our values beside its own."""
