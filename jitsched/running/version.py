"""The release, as pages and stored results state it."""

VERSION = "0.1.0"
