"""`tspswarm minimize`."""

from typing import Annotated, Any

import typer
from typer import Option

from tspswarm._cli import options
from tspswarm._core.errors import InputError


@options.with_groups
def command(
    function: Annotated[str, typer.Argument(help="f1 to f23, a name such as rastrigin, or your own as module.name.")],
    *,
    algorithm: options.Algorithm = "issa",
    dim: options.Dim = None,
    shift: options.Shift = False,
    bounds: Annotated[str | None, Option(metavar="LOW:HIGH,...", help="One pair, or one for each coordinate.")] = None,
    x0: Annotated[str | None, Option(metavar="X,...", help="A point that joins the first population.")] = None,
    budget: dict[str, Any],
    seed: options.Seed = None,
    plot: options.Plot = None,
    json: options.Json = False,
    quiet: options.Quiet = False,
) -> None:
    """Minimise a benchmark function, or your own."""
    import numpy as np

    import tspswarm as ts
    from tspswarm._core.display import plain
    from tspswarm._formats.files import check_output, strict_json
    from tspswarm._functions.catalogue import find_number
    from tspswarm._swarm.registry import imported

    figure = plot and check_output(plot, options.FIGURE_SUFFIXES)
    box = None if bounds is None else [_numbers("--bounds", pair, ":") for pair in bounds.split(",")]
    dim = len(box) if dim is None and box and len(box) > 1 else dim
    own = "." in function and not find_number(function)
    fun = imported(function) if own else ts.Function(function, dim, shift)
    start = None if x0 is None else _numbers("--x0", x0, ",")
    result = ts.minimize(
        fun, box, algorithm=algorithm, x0=start, dim=dim, shift=own and shift, seed=seed, progress=not quiet, **budget
    )
    name = function if own else fun.number
    if json:
        fields = ("algorithm", "seed", "fun", "minimum", "nfev", "nit", "seconds", "stop_reason", "success")
        head = {"function": name, "dim": len(result.x), "shift": shift}
        print(strict_json(head | {key: getattr(result, key) for key in fields} | {"x": result.x.tolist()}))
    else:
        title = name if own else f"{name} ({fun.name})"
        shifted = ", shifted," if shift else ""
        known = "" if result.minimum is None else f" (the minimum is {result.minimum:.10g})"
        print(f"{title}{shifted} in {len(result.x)} dimensions, by {plain(result.algorithm)}")
        print(f"Best value: {result.fun:.10g}{known}")
        print("At:", np.array2string(result.x, 100, precision=5, threshold=12, prefix="At: "))
        print(
            f"Seed {result.seed}; {result.nit:,} iterations and {result.nfev:,} evaluations in "
            f"{result.seconds:.2f} s; {result.message}."
        )
    if figure:
        from tspswarm._plotting.figures import save_panels

        save_panels(figure, [lambda ax: ts.plot_convergence(result, ax).set_title(str(name if own else fun))])
    if result.stop_reason == "interrupted":
        raise typer.Exit(130)


def _numbers(option: str, text: str, separator: str) -> list[float]:
    try:
        return [float(part) for part in text.split(separator)]
    except ValueError:
        raise InputError(f"{option} needs numbers separated by {separator!r}, not {text!r}.") from None
