"""The bundled Ipopt as `SolverFactory("jitsched.ipopt")`, for scripts written for `ipopt`."""
