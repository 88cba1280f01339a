"""Questions that take many runs to answer: the paper's programme and S–N curves."""
