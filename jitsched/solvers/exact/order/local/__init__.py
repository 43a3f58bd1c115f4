"""Local searches, which find good orders and prove nothing. `improver` chooses among them."""
