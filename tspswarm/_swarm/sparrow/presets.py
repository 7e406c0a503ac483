"""The papers' sparrows. docs/algorithms.md gives the reading behind each."""

from tspswarm._swarm.optimizer import INTERPRETED, PUBLISHED, RECONSTRUCTED
from tspswarm._swarm.sparrow.base import Sparrow
from tspswarm._swarm.sparrow.parts import Part


class SSA(Sparrow):
    """Sparrow search. As published; 1.1 N evaluations an iteration.

    Where the authors' code lets a scout's trial overwrite the bird's earlier one, both count here.
    """

    name, source, status = "ssa", "Xue and Shen 2020", PUBLISHED


class ISSA(Sparrow):
    """Improved SSA: golden sine, opposition and a normal shift. Interpreted; 2.1 N evaluations an iteration."""

    name, source, status = "issa", "Li, Tong and Fu 2023", INTERPRETED

    producers: str | Part = "golden-sine"
    scouts: str | Part = "opposition"
    extras: tuple[str | Part, ...] = ("normal-shift",)


class MISSA(Sparrow):
    """Multi-strategy SSA: sine chaos, decay and a Cauchy step. Interpreted; 1.2 N evaluations an iteration."""

    name, source, status = "missa", "the multi-strategy SSA paper, 2023", INTERPRETED

    start: str | Part = "sine-chaos"
    producers: str | Part = "decay"
    extras: tuple[str | Part, ...] = ("cauchy",)
    scout_share: float = 0.2


class GSSA(Sparrow):
    """SSA with a good point set, a log weight and Student-t followers. Reconstructed; 1.1 N evaluations."""

    name, source, status = "gssa", "the good point set SSA paper", RECONSTRUCTED

    start: str | Part = "good-points"
    producers: str | Part = "log-weight"
    followers: str | Part = "student-t"


class WSSA(Sparrow):
    """SSA with a tent map, the whale's bubble net and a Student-t step. Reconstructed; 2.1 N evaluations."""

    name, source, status = "wssa", "the whale bubble-net SSA paper", RECONSTRUCTED

    start: str | Part = "tent"
    producers: str | Part = "bubble-net"
    extras: tuple[str | Part, ...] = ("student-t",)
    epsilon: float = 1e-8


class LSSA(Sparrow):
    """SSA with sine-cosine producers and Levy followers. Reconstructed; 1.1 N evaluations an iteration."""

    name, source, status = "lssa", 'the "ISSA" that the GSSA paper compares with', RECONSTRUCTED

    producers: str | Part = "sine-cosine"
    followers: str | Part = "levy"
