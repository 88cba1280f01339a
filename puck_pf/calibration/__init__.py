"""A channel's fatigue constants, fitted to the lives of plain coupons."""
