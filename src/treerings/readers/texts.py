"""Arrow's arrays of text, in which the readers keep labels and cells."""

from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from .._errors import name_some

TEXT = pa.large_string()


def some(texts: pa.Array) -> str:
    return name_some(texts[:3].to_pylist(), len(texts), 3)


def mask(flags: pa.Array) -> np.ndarray:
    """Arrow's booleans for numpy, with null as false."""
    return pc.fill_null(flags, False).to_numpy(zero_copy_only=False)


def shapes(ids: pa.Array) -> pa.Array:
    """What ids of one kind have in common: "Case-12" and "Ward-7" are both "Aa-9"."""
    for run, sign in ((r"\p{Lu}+", "A"), (r"[\p{Ll}\p{Lo}]+", "a"), (r"\pN+", "9")):
        ids = pc.replace_substring_regex(ids, run, sign)
    return ids


def only_where(condition: Any, texts: Any, other: str | None = None) -> Any:
    """Elsewhere `other`. Given that as a scalar, older pyarrow garbles a slice of texts."""
    return pc.if_else(condition, texts, pa.repeat(pa.scalar(other, texts.type), len(texts)))
