"""Check the configuration against its schema.

`snakemake.utils.validate` is not used: it prints the whole schema with each error, and it refuses
the numbers that arrive as text (YAML's `1e-3`, and everything nested in `--config`).
"""

from collections.abc import Iterator
from difflib import get_close_matches
from functools import reduce
from operator import getitem
from pathlib import Path
from typing import Any

import yaml
from jsonschema import Draft202012Validator, ValidationError

SCHEMA = Path(__file__).parents[2] / "schemas" / "config.schema.yaml"


def check(config: dict[str, Any]) -> list[str]:
    """Convert text to the type that the schema asks for, and name each key that is wrong."""
    validator = Draft202012Validator(yaml.safe_load(SCHEMA.read_text(encoding="utf-8")))
    for error in list(validator.iter_errors(config)):
        if error.validator in ("type", "oneOf") and isinstance(error.instance, str):
            *parents, key = error.absolute_path
            reduce(getitem, parents, config)[key] = _parse(error.instance)
    faults = [fault for error in validator.iter_errors(config) for fault in _describe(error)]
    return faults or list(_contradictions(config))


def _parse(text: str) -> Any:
    for convert in (int, float):
        try:
            return convert(text)
        except ValueError:
            continue
    return {"true": True, "false": False, "null": None}.get(text.lower(), text)


def _describe(error: ValidationError) -> Iterator[str]:
    path = [str(key) for key in error.absolute_path]
    if error.validator == "additionalProperties":
        known = list(error.schema["properties"])
        for key in map(str, error.instance):
            if key not in known:
                close = get_close_matches(key, known, n=1)
                hint = f"did you mean {close[0]}?" if close else f"the keys are {', '.join(known)}"
                yield f"{'.'.join([*path, key])}: unknown key; {hint}"
    else:
        message = error.schema["description"] if error.validator == "oneOf" else error.message
        yield f"{'.'.join(path)}: {message}"


def _contradictions(config: dict[str, Any]) -> Iterator[str]:
    lowest, highest = config["inference"]["gamma_bounds"]
    if lowest >= highest:
        yield "inference.gamma_bounds: the lower bound must come first"
    first, last = config["interpolation"]["snapshots"]
    if not first < last <= config["interpolation"]["nodes"]:
        yield "interpolation.snapshots: the sizes must rise, and not pass interpolation.nodes"
    if not any(config["datasets"].values()):
        yield "datasets: at least one is needed"
