"""Compare each problem's formulations: size, relaxation bound, nodes and time.

python benchmarks/formulations.py
"""

import numpy as np

import jitsched
from jitsched.catalog import CATALOG

ORDERS = ("disjunctive", "positional", "time-indexed")
COMPARISONS = (
    ("early-tardy", 20, ORDERS),
    ("early-tardy, crowded", 11, ORDERS),
    ("machine-time", 200, ("big-m", "hull")),
    ("due-date", 7, ("split", "sequencing")),
    ("machine-speed", 1000, ("primal", "dual")),
)

print("| Problem | Model | Variables | Integers | Rows | Relaxation | Optimum | Nodes | Seconds |")
print("|---|---|" + "--:|" * 7)
for name, size, formulations in COMPARISONS:
    entry = CATALOG[name.removesuffix(", crowded")]
    table = entry.generator.typical(np.random.default_rng(0), size)
    problem = entry.problem(table | ({"due": table["due"] // 3} if "crowded" in name else {}))
    for formulation in formulations:
        report = jitsched.check(problem, formulation=formulation, relaxation=True)
        facts = report.statistics
        cells = [f"{name}, {size}", formulation]
        cells += [f"{facts[count]:,}" for count in ("variables", "integers", "constraints")]
        cells += [
            f"{round(v, 2) + 0:g}" for v in (facts["relaxation_bound"], report.exact.objective)
        ]
        cells += ["" if facts["nodes"] is None else f"{facts['nodes']:,}"]
        cells += [f"{facts['solve_seconds']:.2f}" if report.verdict == "agree" else report.verdict]
        print(f"| {' | '.join(cells)} |", flush=True)
