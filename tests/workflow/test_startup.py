import errno
import fcntl
from pathlib import Path
from urllib.parse import urlsplit
from urllib.request import url2pathname

import yaml
from pipeline import startup


def test_the_rules_environment_names_files_that_exist_from_anywhere(tmp_path):
    text = Path(startup.conda_environment(tmp_path / "a")).read_text()
    lines = yaml.safe_load(text)["dependencies"][-1]["pip"]
    paths = [Path(url2pathname(urlsplit(line.split()[1]).path)) for line in lines]
    assert paths == [startup.ROOT / "requirements.txt", startup.ROOT]


def test_a_folder_is_locked_once_or_not_at_all(tmp_path, monkeypatch):
    assert [startup.lock_until_exit(tmp_path / "lock") for _ in range(2)] == [True, False]

    def no_flock(*_):
        raise OSError(errno.ENOSYS, "no locks here")

    monkeypatch.setattr(fcntl, "flock", no_flock)
    assert startup.lock_until_exit(tmp_path / "lock") is None
