"""Time and memory to read a list of patients, beside pandas on the same invented file.

Each reading has a process of its own, so that its peak memory is its own. Linux and macOS only.
"""

import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

from zika_core import read_cases


def write_list(path: Path, patients: int) -> None:
    random = np.random.default_rng(0)
    days = pd.date_range("2016-01-01", periods=400).strftime("%d/%m/%Y")
    onset = random.binomial(380, random.beta(4, 6, patients))
    columns = {
        "NU_NOTIFIC": np.arange(patients) + 1_000_000,
        "ID_AGRAVO": "A928",
        "DT_NOTIFIC": days[onset + random.integers(0, 15, patients)],
        "DT_SIN_PRI": days[onset],
        "SG_UF": random.integers(11, 54, patients),
        "ID_MN_RESI": random.integers(330_000, 335_000, patients),
        "NU_IDADE_N": random.integers(4000, 4090, patients),
        "CS_SEXO": random.choice(["F", "M"], patients),
        "CLASSI_FIN": random.integers(1, 3, patients),
        "CRITERIO": random.integers(1, 3, patients),
    }
    pd.DataFrame(columns).to_csv(path, sep=";", index=False)


def measure(reader: str, path: str) -> None:
    start = time.process_time()
    if reader == "read_cases":
        cases = read_cases(path, line_list=True, date_column="DT_SIN_PRI")
    else:
        cases = pd.to_datetime(pd.read_csv(path, sep=";")["DT_SIN_PRI"], format="%d/%m/%Y")
        cases = cases.value_counts()
    seconds, peak = time.process_time() - start, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    megabytes = peak / (1e6 if sys.platform == "darwin" else 1e3)
    print(f"  {reader}: {cases.sum():,} cases, {seconds:.2f} s, {megabytes:.0f} MB at the peak")


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        for patients in (50_000, 500_000):
            path = Path(folder, "list.csv")
            # A child starts from its parent's peak, so the parent must stay small.
            subprocess.run([sys.executable, __file__, str(patients), path], check=True)
            print(f"{patients:,} patients, {path.stat().st_size / 1e6:.1f} MB", flush=True)
            for reader in ("read_cases", "pandas"):
                subprocess.run([sys.executable, __file__, reader, path], check=True)


if __name__ == "__main__":
    if not sys.argv[1:]:
        main()
    elif sys.argv[1].isdigit():
        write_list(Path(sys.argv[2]), int(sys.argv[1]))
    else:
        measure(*sys.argv[1:])
