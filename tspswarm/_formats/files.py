"""Writing files safely."""

import contextlib
import json
import math
import os
import re
import secrets
import shutil
from collections.abc import Collection, Iterable, Iterator
from pathlib import Path
from typing import Any

from tspswarm._core.errors import InputError


def check_output(
    path: str | os.PathLike[str], suffixes: Collection[str], inputs: Iterable[Any] = (), probe: bool = True
) -> Path:
    """Refuse, before any work is done, a path that could not be written or that is one of the inputs."""
    target = Path(os.path.expanduser(path))
    if target.suffix.lower() not in suffixes:
        raise InputError(f"{path}: The extension chooses the format. Use one of {', '.join(suffixes)}.")
    for source in inputs:
        with contextlib.suppress(OSError):
            if source is not None and os.path.samestat(target.stat(), os.stat(0 if str(source) == "-" else source)):
                raise InputError(f"{path} is an input of this run and will not be overwritten.")
    if os.path.exists(target) and not (target.is_file() and os.access(target, os.W_OK)):
        raise InputError(f"{path} cannot be written: it is {'read-only' if target.is_file() else 'not a file'}.")
    if not probe:
        return target
    with _complaining(path):
        with contextlib.suppress(FileNotFoundError):
            target.stat()  # Finds a name that is too long.
        trial = _beside(target.resolve())
        trial.touch(exist_ok=False)
        trial.unlink()
    return target


@contextlib.contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yields a path to write to. The file appears under its own name only once it is whole."""
    target = path.resolve()
    draft = _beside(target)
    try:
        with _complaining(path):
            yield draft
            with draft.open("ab") as file:
                os.fsync(file.fileno())
            if target.exists():
                shutil.copymode(target, draft)
            draft.replace(target)
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()


def write_text(path: Path, text: str) -> None:
    # Excel takes a CSV file for UTF-8 only if it begins with a byte-order mark.
    encoding = "utf-8-sig" if path.suffix.lower() == ".csv" and not text.isascii() else "utf-8"
    with replacing(path) as draft:
        draft.write_bytes(text.encode(encoding, "backslashreplace"))


def _beside(target: Path) -> Path:
    return target.with_name(f".tspswarm-{secrets.token_hex(4)}{target.suffix}")


@contextlib.contextmanager
def _complaining(path: object) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        cause = "its folder does not exist" if isinstance(error, FileNotFoundError) else error.strerror
        raise InputError(f"{path} cannot be written: {cause}.") from None


def spreadsheet_text(name: object) -> str:
    """A name that a spreadsheet will not run as a formula."""
    text = str(name)
    risky = text.lstrip().startswith(("=", "+", "-", "@", "＝", "＋", "－", "＠")) or text.startswith(("\t", "\r"))
    return f"'{text}" if risky and not isinstance(name, int) else text


def strict_json(data: Any) -> str:
    """JSON that any parser takes: a number that is not finite becomes null."""

    def finite(value: Any) -> Any:
        if isinstance(value, dict):
            return {key: finite(item) for key, item in value.items()}
        if isinstance(value, list | tuple):
            return [finite(item) for item in value]
        return None if isinstance(value, float) and not math.isfinite(value) else value

    try:
        return json.dumps(data, allow_nan=False)
    except ValueError:
        return json.dumps(finite(data), allow_nan=False)


def xml_text(name: object) -> str:
    """A name on one line, without the characters that XML cannot hold."""
    return " ".join(re.sub(r"[\x00-\x1f\ud800-\udfff\ufffe\uffff]", " ", str(name)).split())
