"""Record a release. Its records then stay as they are: a test that fails is a broken promise.

Add it to `RELEASES`, list what it adds in a module `uses_...`, and put its `config.yaml` and any
new `inputs/` in its folder. Then, with the release installed and `tests/` on PYTHONPATH:

    python -m release.record FOLDER

FOLDER is where the release ran its workflow with `v0_1_0/inputs/small.yaml`, and holds its
`results/reference/`. What the records of earlier releases hold is left out.
"""

import base64
import contextlib
import io
import json
import re
import shlex
import shutil
import sys
import tempfile
from importlib import import_module
from pathlib import Path

import treerings as tr
from treerings.cli.app import run

from .observe import HERE, RELEASES, command, evaluate, lay_out, recorded

RELEASE = "v" + tr.__version__.replace(".", "_")
EARLIER = RELEASES[: RELEASES.index(RELEASE)]
USES = import_module(f".uses_{RELEASE}", __package__)
WRITTEN = HERE / RELEASE / "written"


def write_files():
    """Write each file, and give the calls that read them."""
    for stem, (line, graphs, dates) in USES.WRITTEN.items():
        for name in (f"{stem}.{suffix}" for suffix in graphs + dates):
            assert run([*shlex.split(line), "-o", name]) == 0
            shutil.copy(name, WRITTEN)
        for options in USES.READINGS.get(stem, [""]):
            yield from (f"tr.read('{stem}.{suffix}'{options})" for suffix in graphs)
        yield from (f"tr.read('tree.csv', dates='{stem}.{suffix}')" for suffix in dates)


def signatures():
    """The place of each argument that has one, and the names of the others."""
    plots = [f"plots.{name}" for name in tr.plots.__all__]
    names = [name for name in tr.__all__ if name.islower() and name != "plots"]
    for name in [*names, *USES.SIGNED, *plots]:
        by_place, by_name = f"inspect.signature(tr.{name})", f"keywords(tr.{name})"
        yield by_place, (places := evaluate(by_place))
        if others := {key: None for key in evaluate(by_name) if key not in places}:
            yield by_name, others


def answers(name, observe, exact, sampled):
    """The answers to what is new, and the names that the answers of earlier releases gained."""
    earlier = [key for release in EARLIER for key in recorded(release, name)]
    named = [key for key in earlier if not key.startswith(("inspect.", "keywords("))] + sampled
    yield from ((key, observe(key)) for key in exact)
    yield from ((key, names_only(observe(key))) for key in dict.fromkeys(named))


def flags(name):
    with contextlib.redirect_stdout(io.StringIO()) as text:
        run([name, "--help"])
    heads = re.findall(r"^  (-[\w-]+(?:(?:,| /) -[\w-]+)*)", text.getvalue(), re.MULTILINE)
    return re.findall(r"-[\w-]+", " ".join(heads))


def names_only(seen):
    return {key: names_only(each) for key, each in seen.items()} if isinstance(seen, dict) else None


def built(folder):
    """By output, oldest first: Snakemake's record of it, and what it holds where that matters."""
    records = {
        base64.urlsafe_b64decode(path.name).decode(): json.loads(path.read_text())
        for path in (folder / ".snakemake" / "metadata").iterdir()
    }
    kept = ["rule", "input", "params", "code", "record_format_version"]
    for name, record in sorted(records.items(), key=lambda item: item[1]["endtime"]):
        entry = {"metadata": {key: record[key] for key in kept}}
        if record["rule"] == "snakemake_report":  # one of these is the path of the Snakefile
            entry["metadata"]["params"] = []
        if record["rule"] == "download":
            entry["text"] = (folder / name).read_text(encoding="utf-8")
        yield name, entry


def columns(folder):
    for path in sorted((folder / "results" / "reference" / "tables").glob("*.csv")):
        yield path.name, dict.fromkeys(path.read_text("utf-8").partition("\n")[0].split(","))


def added(old, now):
    """The flags, or the keys at any depth, that `old` lacks."""
    if isinstance(old, list) and isinstance(now, list):
        return [each for each in now if each not in old]
    if isinstance(old, dict) and isinstance(now, dict):
        new = {key: added(old[key], each) if key in old else each for key, each in now.items()}
        return {key: each for key, each in new.items() if each or key not in old}
    return None


def save_new(name, entries):
    entries = dict(entries)
    for release in EARLIER:
        entries = added(recorded(release, name), entries)
    save(name, entries.items())


def save(name, entries):
    """JSON with a line for each entry."""
    lines = [json.dumps({key: value}, ensure_ascii=False)[1:-1] for key, value in entries]
    text = "{\n" + ",\n".join(lines) + "\n}\n"
    (HERE / RELEASE / f"{name}.json").write_text(text, encoding="utf-8")


if __name__ == "__main__":
    folder = Path(sys.argv[1]).resolve()
    WRITTEN.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory() as scratch, contextlib.chdir(scratch):
        lay_out(RELEASE, ".")
        save("files", [(call, evaluate(call)) for call in list(write_files())])
        for name, line in USES.FITS.items():
            assert run([*shlex.split(line), "-o", str(WRITTEN / name)]) == 0
        save_new("calls", [*signatures(), *answers("calls", evaluate, USES.EXACT, USES.SAMPLED)])
        lines = USES.EXACT_COMMANDS, USES.SAMPLED_COMMANDS
        save_new("commands", answers("commands", command, *lines))
    save_new("flags", [(name, flags(name)) for name in USES.COMMANDS.split()])
    save_new("columns", columns(folder))
    save("built", built(folder))
    if (provenance := folder / "results" / "provenance.json").exists():
        shutil.copy(provenance, WRITTEN)
