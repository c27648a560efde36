"""Time courses, as instruments export them."""
