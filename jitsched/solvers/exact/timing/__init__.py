"""The best start times for jobs whose order is known."""
