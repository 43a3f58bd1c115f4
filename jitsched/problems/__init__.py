"""The problems: validated data, the rules, and the cost of any schedule."""
