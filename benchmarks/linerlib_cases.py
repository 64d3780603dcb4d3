"""Mixed-fleet cases for side_by_side.py: python benchmarks/linerlib_cases.py LINERLIB FOLDER

Each plans a week of a LINER-LIB region's cargo from its hub, at the least cost. Smaller lots
make more calls, and leave more ways to share them among the vessels.
"""

import sys
from itertools import product
from pathlib import Path

import yaml


def main(data: Path, folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    for region, lot in product(("Baltic", "WAF"), (450, 200, 100)):
        files = {
            "ports": "ports.csv",
            "distances": "dist_dense.csv",
            "cargo": f"Demand_{region}.csv",
            "fleet": "fleet_data.csv",
            "fleet_counts": f"fleet_{region}.csv",
        }
        problem: dict[str, object] = {key: str(data / name) for key, name in files.items()}
        problem |= {"split_cargo": lot, "port_hours": 24, "fuel_price": 600, "objective": "cost"}
        name = f"{region}-{lot}.yaml"
        (folder / name).write_text(yaml.safe_dump({"problem": problem}), encoding="utf-8")


if __name__ == "__main__":
    main(Path(sys.argv[1]).resolve(), Path(sys.argv[2]))
