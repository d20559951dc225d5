"""What the Snakefile needs of its surroundings.

With `--sdm conda` it runs where only Snakemake is installed, so nothing else is imported here.
"""

import errno
import hashlib
import os
from importlib.util import find_spec
from pathlib import Path

ROOT = Path(__file__).parents[3]


def library_folder() -> Path:
    spec = find_spec("treerings")
    return Path(spec.origin).parent if spec and spec.origin else ROOT / "src" / "treerings"


def conda_environment(folder: Path) -> str:
    """environment.yml with whole paths, since Snakemake builds from a copy that lies elsewhere."""
    pins = ROOT / "requirements.txt"
    text = (ROOT / "environment.yml").read_text(encoding="utf-8")
    text = text.replace("--requirement requirements.txt", f"--requirement {pins.as_uri()}")
    text = text.replace("--editable .", f"--editable {ROOT.as_uri()}")
    # Snakemake builds anew when this text changes.
    text += f"# {hashlib.sha256(pins.read_bytes()).hexdigest()}\n"
    path = folder.resolve() / "environment.yml"
    if not path.is_file() or path.read_text(encoding="utf-8") != text:
        folder.mkdir(exist_ok=True)
        path.with_suffix(f".{os.getpid()}").write_text(text, encoding="utf-8")
        path.with_suffix(f".{os.getpid()}").replace(path)
    return str(path)


def lock_until_exit(path: Path) -> bool | None:
    """False if another process holds it, and None where there are no locks."""
    try:
        import fcntl

        fcntl.flock(os.open(path, os.O_RDWR | os.O_CREAT, 0o666), fcntl.LOCK_EX | fcntl.LOCK_NB)
    except (ImportError, OSError) as error:
        return False if getattr(error, "errno", None) == errno.EWOULDBLOCK else None
    return True
