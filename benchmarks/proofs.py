"""Time the proof of the best order beside the recorded times of Tanaka's SiPS.

    python benchmarks/proofs.py INSTANCES.json [--seconds 600] [--family releases]

The file is a list of objects with a name, a family, a table for EarlyTardy, its optimum, and
peer_sorts: the time that SiPS took, over that of one stable argsort of a million random floats. Our
time is put in the same unit, with the sort measured beside each instance. Set NUMBA_NUM_THREADS=1
for the figures of one thread.
"""

import argparse
import json
import resource
import time
from pathlib import Path

import numpy as np
import pandas as pd

import jitsched
from jitsched.running.warming import compile_everything


def seconds_of(work):
    began = time.perf_counter()
    return work(), time.perf_counter() - began


def measure(item, seconds):
    floats = np.random.default_rng(0).random(1_000_000)
    sort = min(seconds_of(lambda: np.argsort(floats, stable=True))[1] for _ in range(2))
    result, ours = seconds_of(
        lambda: jitsched.solve(jitsched.EarlyTardy(item["table"]), time_limit=seconds)
    )
    optimum = item["optimum"]
    row = {
        "name": item["name"],
        "family": item["family"],
        "proven": result.status == "optimal" and result.objective == optimum,
        "false": result.bound > optimum or result.objective < optimum,
        "excess_percent": 100 * (result.objective - optimum) / max(optimum, 1),
        "seconds": ours,
        "peer_seconds": item["peer_sorts"] * sort,
        # An optimum of 0 takes both programs too little time to compare.
        "ratio": ours / (item["peer_sorts"] * sort) if optimum else np.nan,
    }
    print(f"{row['name']:16} {result.status:8} {ours:7.2f} s, ratio {row['ratio']:.2f}", flush=True)
    return row


def summary(rows):
    return pd.Series(
        {
            "instances": len(rows),
            "proven": rows["proven"].sum(),
            "false": rows["false"].sum(),
            "mean_excess_percent": rows["excess_percent"].mean(),
            "slowest": rows["seconds"].max(),
            "peer_slowest": rows["peer_seconds"].max(),
            "geometric_mean_ratio": np.exp(np.log(rows["ratio"]).mean()),
            "worst_ratio": rows["ratio"].max(),
            "worst_ratio_past_1s": rows.loc[rows["peer_seconds"] > 1, "ratio"].max(),
        }
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("instances", type=Path)
    parser.add_argument("--seconds", type=float, default=600)
    parser.add_argument("--family")
    arguments = parser.parse_args()

    compile_everything(lambda _: None)
    items = json.loads(arguments.instances.read_text())
    chosen = [item for item in items if arguments.family in (None, item["family"])]
    table = pd.DataFrame([measure(item, arguments.seconds) for item in chosen])
    families = table.groupby("family", sort=False).apply(summary)
    families.loc["all"] = summary(table)
    print(families.to_string(float_format="{:.4g}".format))
    print(f"Peak memory: {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6:.2f} GB")


if __name__ == "__main__":
    main()
