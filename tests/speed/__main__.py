"""Time gearproof against its peers: python -m tests.speed [--repeats N] [PART:UNKNOWNS ...]"""

import argparse
import tempfile
from pathlib import Path
from statistics import median

from meshes import Mesh
from tests.speed import contact, contenders, modes
from tests.speed.parts import PARTS, write_part
from tests.speed.timing import Timing, measure

_OWN_FIELDS = {"modes": modes.field, "contact": contact.field}
_RACES = (*PARTS, *_OWN_FIELDS)
AGREEMENT = 1e-3  # of the answer: a solver that is further off has solved another problem
_SKFEM_MOST, _PEERS_MOST = 50_000, 300_000  # unknowns; beyond, they take many minutes


def race(name: str, unknowns: int, repeats: int, folder: Path) -> float:
    """Print one race's table and return gearproof's time on one thread."""
    path, part = folder / contenders.MESH_FILE, "bulky" if name == "modes" else name
    if name == "contact":
        mesh, words = contact.write_fit(unknowns, path), contact.PART
    else:
        mesh, words = write_part(part, unknowns, path), PARTS[part]
    print(f"\n{name}, {words}: {mesh.points.size:,} unknowns", flush=True)
    field = (
        _OWN_FIELDS[name](folder, mesh)
        if name in _OWN_FIELDS
        else _static_field(part, unknowns, folder, mesh)
    )
    timings: list[list[Timing]] = [[] for _ in field]
    for _ in range(repeats):
        for contender, own in zip(field, timings, strict=True):
            own.append(measure(contender, folder))
    _print_table(field, timings)
    return median(timing.seconds for timing in timings[0])


def _static_field(part: str, unknowns: int, folder: Path, mesh: Mesh) -> list[contenders.Contender]:
    field = [contenders.gearproof(folder, 1)]
    if unknowns <= _PEERS_MOST:
        field += [contenders.gearproof(folder, 2), *contenders.calculix(folder, mesh)]
        field += contenders.ngsolve(folder, mesh, "bddc" if part == "bulky" else "cholesky", [1, 2])
    if unknowns <= _SKFEM_MOST:
        field.append(contenders.scikit_fem())
    return field


def _print_table(field: list[contenders.Contender], timings: list[list[Timing]]) -> None:
    """Ratios are to gearproof on as many threads, which comes first in the field."""
    our_answer = timings[0][0].answer
    misses = [max(abs(timing.answer / our_answer - 1) for timing in own) for own in timings]
    if not all(miss <= AGREEMENT for miss in misses):
        answers = [f"{who.name} {own[0].answer:.7g}" for who, own in zip(field, timings, strict=True)]
        raise SystemExit("the answers disagree: " + ", ".join(answers))
    print("solver            threads  seconds (range)          MB  time ratio  memory ratio  answer off by")
    ours: dict[int, tuple[float, float]] = {}
    for contender, own, miss in zip(field, timings, misses, strict=True):
        times = [timing.seconds for timing in own]
        megabytes = max(timing.megabytes for timing in own)
        our_time, our_memory = ours.setdefault(contender.threads, (median(times), megabytes))
        spread = f"({min(times):.2f} to {max(times):.2f})"
        print(
            f"{contender.name:18}{contender.threads:7}{median(times):9.2f} {spread:17}{megabytes:5.0f}"
            f"{median(times) / our_time:12.2f}{megabytes / our_memory:14.2f}{miss:15.1e}",
            flush=True,
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "races",
        nargs="*",
        default=[
            "bulky:37000",
            "bulky:120000",
            "thin:120000",
            "modes:100000",
            "contact:100000",
            "bulky:1200000",
        ],
    )
    parser.add_argument("--repeats", type=int, default=3, help="interleaved rounds; the median counts")
    arguments = parser.parse_args()
    times = {}
    for name in arguments.races:
        part, _, unknowns = name.partition(":")
        if part not in _RACES or not unknowns.isdigit() or int(unknowns) < 1 or arguments.repeats < 1:
            parser.error(f"give {' or '.join(_RACES)}:UNKNOWNS and at least one round, not '{name}'")
        with tempfile.TemporaryDirectory() as folder:
            times[name] = race(part, int(unknowns), arguments.repeats, Path(folder))
    if {"bulky:120000", "bulky:1200000"} <= times.keys():
        growth = times["bulky:1200000"] / times["bulky:120000"]
        print(f"\nTen times the unknowns take {growth:.1f} times as long.")


if __name__ == "__main__":
    main()
