#!/usr/bin/env python3
"""Writes assets/stars.bin from a CSV with the columns ra_deg, dec_deg (J2000) and vmag.

Usage: scripts/make-stars.py STARS.csv

Each star is three little-endian 16-bit numbers: its right ascension and its declination in 65,536ths
of a turn, and its visual magnitude in hundredths. The last two are signed.
"""

import csv
import struct
import sys
from pathlib import Path

STEPS_A_DEGREE = 65536 / 360


def record(row: dict[str, str]) -> bytes:
    ascension = round(float(row["ra_deg"]) * STEPS_A_DEGREE) % 65536
    declination = round(float(row["dec_deg"]) * STEPS_A_DEGREE)
    return struct.pack("<Hhh", ascension, declination, round(float(row["vmag"]) * 100))


def main() -> None:
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    with open(sys.argv[1], encoding="utf-8-sig", newline="") as table:
        stars = b"".join(record(row) for row in csv.DictReader(table))
    (Path(__file__).parent.parent / "assets" / "stars.bin").write_bytes(stars)


if __name__ == "__main__":
    main()
