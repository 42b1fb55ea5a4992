"""Measure verdicts and bands on exact problems: python -m tests.exact [--tuning] [NAME ...]"""

import argparse

import pandas as pd

from tests.exact.problems import HELD_OUT, TUNING
from tests.exact.scores import rows_of, scores

_PERCENT = dict.fromkeys(("error", "band", "median_band"), "{:.3%}".format)


def main() -> None:
    by_name = {problem.name: problem for problem in (*TUNING, *HELD_OUT)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"among {', '.join(by_name)}")
    parser.add_argument("--tuning", action="store_true", help="the problems that the rules were tuned on")
    arguments = parser.parse_args()
    if unknown := [name for name in arguments.names if name not in by_name]:
        parser.error(f"there is no problem '{unknown[0]}'")
    problems = [by_name[name] for name in arguments.names] or (TUNING if arguments.tuning else HELD_OUT)
    tables = []
    for problem in problems:
        tables.append(rows_of(problem))
        print(tables[-1].to_string(index=False, formatters=_PERCENT), flush=True)
    print("\n" + scores(pd.concat(tables)).to_string(formatters=_PERCENT))


if __name__ == "__main__":
    main()
