"""Time gearproof against other solvers: python -m tests.speed [--repeats N] [PART:UNKNOWNS ...]"""

import argparse
import tempfile
from pathlib import Path
from statistics import median

from meshes import Mesh
from tests.speed import contact, contenders, modes
from tests.speed.parts import PARTS, write_part
from tests.speed.timing import Timing, measure

_SPECIAL_SOLVERS = {"modes": modes.solvers, "contact": contact.solvers}
_BENCHMARKS = (*PARTS, *_SPECIAL_SOLVERS)
AGREEMENT = 1e-3  # relative. A solver whose answer differs by more has solved another problem.
_SKFEM_MOST, _PEERS_MOST = 50_000, 300_000  # with more unknowns, these solvers take many minutes


def benchmark(name: str, unknowns: int, repeats: int, folder: Path) -> float:
    """Run one benchmark, print its table, and return gearproof's median time on one thread, in seconds."""
    path, part = folder / contenders.MESH_FILE, "bulky" if name == "modes" else name
    if name == "contact":
        mesh, words = contact.write_fit(unknowns, path), contact.PART
    else:
        mesh, words = write_part(part, unknowns, path), PARTS[part]
    print(f"\n{name}, {words}: {mesh.points.size:,} unknowns", flush=True)
    solvers = (
        _SPECIAL_SOLVERS[name](folder, mesh)
        if name in _SPECIAL_SOLVERS
        else _static_solvers(part, unknowns, folder, mesh)
    )
    timings: list[list[Timing]] = [[] for _ in solvers]
    for _ in range(repeats):
        for contender, rounds in zip(solvers, timings, strict=True):
            rounds.append(measure(contender, folder))
    _print_table(solvers, timings)
    return median(timing.seconds for timing in timings[0])


def _static_solvers(part: str, unknowns: int, folder: Path, mesh: Mesh) -> list[contenders.Contender]:
    solvers = [contenders.gearproof(folder, 1)]
    if unknowns <= _PEERS_MOST:
        solvers += [contenders.gearproof(folder, 2), *contenders.calculix(folder, mesh)]
        solvers += contenders.ngsolve(folder, mesh, "bddc" if part == "bulky" else "cholesky", [1, 2])
    if unknowns <= _SKFEM_MOST:
        solvers.append(contenders.scikit_fem())
    return solvers


def _print_table(solvers: list[contenders.Contender], timings: list[list[Timing]]) -> None:
    """Each ratio compares a solver with gearproof on the same number of threads. gearproof comes first."""
    our_answer = timings[0][0].answer
    misses = [max(abs(timing.answer / our_answer - 1) for timing in rounds) for rounds in timings]
    if not all(miss <= AGREEMENT for miss in misses):
        answers = [f"{who.name} {rounds[0].answer:.7g}" for who, rounds in zip(solvers, timings, strict=True)]
        raise SystemExit("the answers disagree: " + ", ".join(answers))
    print("solver            threads  seconds (range)          MB  time ratio  memory ratio  answer off by")
    ours: dict[int, tuple[float, float]] = {}
    for contender, rounds, miss in zip(solvers, timings, misses, strict=True):
        times = [timing.seconds for timing in rounds]
        megabytes = max(timing.megabytes for timing in rounds)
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
        "benchmarks",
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
    for name in arguments.benchmarks:
        part, _, unknowns = name.partition(":")
        if part not in _BENCHMARKS or not unknowns.isdigit() or int(unknowns) < 1 or arguments.repeats < 1:
            parser.error(f"give {' or '.join(_BENCHMARKS)}:UNKNOWNS and at least one round, not '{name}'")
        with tempfile.TemporaryDirectory() as folder:
            times[name] = benchmark(part, int(unknowns), arguments.repeats, Path(folder))
    if {"bulky:120000", "bulky:1200000"} <= times.keys():
        growth = times["bulky:1200000"] / times["bulky:120000"]
        print(f"\nTen times the unknowns take {growth:.1f} times as long.")


if __name__ == "__main__":
    main()
