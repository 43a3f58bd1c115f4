"""Checking one answer against another: certificates, comparison, diagnosis and audit."""
