"""Get a dataset's files: from where they already are, from the mirror, or from their URL."""

import hashlib
import json
import time
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC
from email.utils import parsedate_to_datetime
from pathlib import Path
from typing import Any
from urllib.parse import unquote, urlsplit

# In seconds. A server that asks for more is left for the next run.
LONGEST_WAIT = 120


class UnavailableError(Exception):
    """A file cannot be had. The message gives the cause, the URL and where to put the file."""


@dataclass(frozen=True)
class Remote:
    url: str
    sha256: str | None
    path: Path

    def matches(self, path: Path) -> bool:
        if not path.is_file():
            return False
        return self.sha256 is None or sha256(path) == self.sha256.lower()

    def mirrored(self, mirror: str | None) -> Path | None:
        copy = Path(mirror or "", self.path.name)
        return copy if mirror and self.matches(copy) else None


def locations(name: str, dataset: dict[str, Any]) -> dict[str, Path]:
    """Where the dataset's `graph` file, and its `dates` file if any, are read from."""
    return {role: _location(name, role, source) for role, source in _sources(dataset)}


def remotes(name: str, dataset: dict[str, Any]) -> list[Remote]:
    return [
        Remote(source["url"], source.get("sha256"), _location(name, role, source))
        for role, source in _sources(dataset)
        if "url" in source
    ]


def fetch(remote: Remote, mirror: str | None, offline: bool, retries: int, timeout: float) -> None:
    """Put the verified file at `remote.path`, whole or not at all."""
    if remote.matches(remote.path):
        return
    if copy := remote.mirrored(mirror):
        _retrieve(remote, lambda _url, target, _pooch: Path(target).write_bytes(copy.read_bytes()))
        return
    cause = "offline is set" if offline else _download(remote, retries, timeout)
    if cause:
        others = [remote.path, *([Path(mirror, remote.path.name)] if mirror else [])]
        wrong = "".join(f"; {path} has the wrong checksum" for path in others if path.is_file())
        raise UnavailableError(
            f"{cause}{wrong}. Get {remote.url}, save it as {remote.path} and run again."
        )


def read_status(path: str | Path) -> dict[str, Any]:
    """What the `download` rule recorded: its `attempt`, and a sentence for each missing file."""
    try:
        return json.loads(Path(path).read_text(encoding="utf-8"))
    except (FileNotFoundError, json.JSONDecodeError):  # never run, or killed while writing
        return {"attempt": 0, "missing": []}


def is_missing(status: str | Path) -> bool:
    return bool(read_status(status)["missing"])


def attempt(status: dict[str, Any], files: list[Remote], config: dict[str, Any]) -> int:
    """A parameter of the `download` rule that rises whenever running it again could matter.

    A failed download must still write its output, so Snakemake alone would never try again.
    """
    absent = [file for file in files if not file.matches(file.path)]
    if not status["missing"]:
        return status["attempt"] + bool(absent)
    at_hand = all(file.mirrored(config["mirror"]) for file in absent)
    return status["attempt"] + (at_hand or config["require_data"] or not config["offline"])


def _sources(dataset: dict[str, Any]) -> Iterator[tuple[str, dict[str, Any]]]:
    yield "graph", dataset
    if dataset.get("dates"):
        yield "dates", dataset["dates"]


def _location(name: str, role: str, source: dict[str, Any]) -> Path:
    if "path" in source:
        return Path(source["path"]).expanduser()
    folder = Path("data/raw", name, "dates" if role == "dates" else "")
    if "sha256" not in source:  # nothing else would tell the file from that of an earlier URL
        folder /= hashlib.sha256(source["url"].encode()).hexdigest()[:8]
    return folder / Path(unquote(urlsplit(source["url"]).path)).name


def sha256(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _retrieve(remote: Remote, downloader: Any) -> None:
    """pooch writes a temporary file, checks it and only then gives it its name."""
    import pooch

    pooch.retrieve(
        remote.url, remote.sha256, remote.path.name, remote.path.parent, None, downloader
    )


def _download(remote: Remote, retries: int, timeout: float) -> str | None:
    """Return the cause of a failure. Unlike pooch's own retries, these give up at once on a 404."""
    import pooch
    import requests

    asked = 0.0
    for tried in range(retries + 1):
        time.sleep(max(0.25 * tried, asked))
        asked = 0.0
        try:
            _retrieve(remote, pooch.HTTPDownloader(timeout=timeout, chunk_size=1 << 16))
            return None
        except requests.HTTPError as error:
            code = error.response.status_code
            cause = f"the server answered {code}"
            if code < 500 and code not in (408, 429):
                break
            if (asked := _asked_wait(error.response.headers.get("Retry-After", ""))) > LONGEST_WAIT:
                return f"{cause} and asks for a wait of {asked:,.0f} s"
        except requests.exceptions.ChunkedEncodingError:
            cause = "the transfer was cut off"
        except requests.RequestException as error:
            cause = f"the server could not be reached ({type(error).__name__})"
        except ValueError:
            cause = "the file that arrived has the wrong checksum"
    return cause


def _asked_wait(retry_after: str) -> float:
    """In seconds. The header holds those, or a date."""
    if retry_after.strip().isdecimal():
        return float(retry_after)
    with suppress(ValueError, OverflowError):
        date = parsedate_to_datetime(retry_after)
        return date.replace(tzinfo=date.tzinfo or UTC).timestamp() - time.time()
    return 0.0
