"""Results for people: explanations, traces, pictures and pages."""
