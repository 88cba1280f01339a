"""A case run from end to end: stepping yields states, and the recorder and the display take them."""
