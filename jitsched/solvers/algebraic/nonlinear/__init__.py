"""Ipopt, and two methods that solve a nonlinear program as a series of linear ones."""
