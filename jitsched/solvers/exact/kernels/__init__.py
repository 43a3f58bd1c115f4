"""What compiled code shares: Numba itself, the jobs as arrays, and penalties as a tape."""
