"""Prints the evidence for a CSV file of shops: the pairs that might be one, and how alike they are."""

import csv
import sys
from collections import defaultdict
from difflib import SequenceMatcher
from itertools import combinations


def similarity(left: str, right: str) -> float:
    return round(SequenceMatcher(None, left.lower(), right.lower()).ratio(), 2)


def main(path: str) -> None:
    # Blocking: only records with one postcode are compared.
    blocks: dict[str, list[dict[str, str]]] = defaultdict(list)
    with open(path, newline="", encoding="utf-8") as file:
        for record in csv.DictReader(file):
            blocks[record["postcode"]].append(record)
            print(f"Record({record['id']})")
    for block in blocks.values():
        for a, b in combinations(block, 2):
            name, street = (similarity(a[column], b[column]) for column in ("name", "street"))
            for pair in (f"{a['id']}, {b['id']}", f"{b['id']}, {a['id']}"):
                print(f"Pair({pair}, {name}, {street})")
                if "shop" in a and a["shop"] == b["shop"]:
                    print(f"Same({pair})")


if __name__ == "__main__":
    main(sys.argv[1])
