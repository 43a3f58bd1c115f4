"""The formulations. Each file stands alone: `jitsched model` prints it for editing."""
