"""Run a problem through an exact algorithm or a model, and hand back a `Result`."""
