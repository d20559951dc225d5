import hashlib
import socket
from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace

import pytest
from pipeline import download


@pytest.fixture
def remote(server, tmp_path):
    checksum = hashlib.sha256(server.body).hexdigest()
    return download.Remote(server.url, checksum, tmp_path / "raw" / "tree.csv")


@pytest.fixture
def mirror(tmp_path):
    (tmp_path / "mirror").mkdir()
    return tmp_path / "mirror"


def fetch(remote, mirror=None, offline=False, timeout=20):
    download.fetch(remote, mirror and str(mirror), offline, retries=2, timeout=timeout)


def files(remote):
    return {path.name: path.read_bytes() for path in remote.path.parent.glob("*")}


@pytest.mark.parametrize(
    "answers", [["good"], [503, "good"], ["cut", "good"], [429, "wrong", "good"]]
)
def test_failures_that_pass_are_retried(server, remote, answers):
    server.answers = answers
    fetch(remote)
    assert files(remote) == {"tree.csv": server.body}
    assert server.requests == len(answers)


@pytest.mark.parametrize(
    ("answer", "requests", "cause"),
    [("wrong", 3, "wrong checksum"), ("cut", 3, "cut off"), (404, 1, "404"), (503, 3, "503")],
)
def test_a_failure_is_explained_and_leaves_no_file(server, remote, answer, requests, cause):
    server.answers = [answer]
    with pytest.raises(download.UnavailableError, match=cause) as caught:
        fetch(remote)
    assert remote.url in str(caught.value) and str(remote.path) in str(caught.value)
    assert files(remote) == {}
    assert server.requests == requests


@pytest.mark.parametrize(
    ("header", "wait"),
    [("7", 7), ("Thu, 01 Jan 1970 00:01:50 GMT", 10), ("Thu, 01 Jan 1970 00:00:00 GMT", 0.25)]
    + [(wrong, 0.25) for wrong in ("soon", "-5", "")],
)
def test_a_retry_waits_as_long_as_the_server_asks(server, remote, monkeypatch, header, wait):
    waits = []
    monkeypatch.setattr(download, "time", SimpleNamespace(sleep=waits.append, time=lambda: 100))
    server.answers = [(429, header), 500, "good"]
    fetch(remote)
    assert waits == [0, wait, 0.5]


def test_a_long_wait_is_left_to_the_next_run(server, remote):
    server.answers = [(503, "3600"), "good"]
    with pytest.raises(download.UnavailableError, match="503 and asks for a wait of 3,600 s"):
        fetch(remote)
    assert server.requests == 1


def test_a_cut_transfer_is_noticed_without_a_checksum(server, remote):
    server.answers = ["cut"]
    with pytest.raises(download.UnavailableError, match="cut off"):
        fetch(replace(remote, sha256=None))
    assert files(remote) == {}


def test_a_silent_server_is_given_up(server, remote):
    server.answers = ["silence"]
    with pytest.raises(download.UnavailableError, match="Timeout"):
        fetch(remote, timeout=0.1)


def test_no_server(remote):
    with socket.socket() as reserved:  # bound but not listening, so it refuses
        reserved.bind(("127.0.0.1", 0))
        url = f"http://127.0.0.1:{reserved.getsockname()[1]}/tree.csv"
        with pytest.raises(download.UnavailableError, match="could not be reached"):
            fetch(replace(remote, url=url))
    assert files(remote) == {}


def test_the_mirror_comes_first(server, remote, mirror):
    (mirror / "tree.csv").write_bytes(server.body)
    fetch(remote, mirror)
    assert files(remote) == {"tree.csv": server.body}
    assert server.requests == 0


def test_a_wrong_file_in_the_mirror_is_passed_over(server, remote, mirror):
    (mirror / "tree.csv").write_bytes(b"another tree")
    with pytest.raises(download.UnavailableError, match=r"mirror.tree\.csv has the wrong checksum"):
        fetch(remote, mirror, offline=True)
    assert server.requests == 0
    fetch(remote, mirror)
    assert files(remote) == {"tree.csv": server.body}


def test_a_file_put_in_place_is_used_only_if_it_is_right(server, remote):
    remote.path.parent.mkdir()
    remote.path.write_bytes(server.body)
    fetch(remote)
    assert server.requests == 0
    remote.path.write_bytes(b"damaged")
    fetch(remote)
    assert files(remote) == {"tree.csv": server.body}


def test_files_do_not_take_each_others_place():
    def place(url):
        return download.locations("mine", {"url": url, "dates": {"url": url}})

    first, second = place("http://127.0.0.1/1/tree.csv"), place("http://127.0.0.1/2/tree.csv?x=1")
    assert len({*first.values(), *second.values()}) == 4
    assert second["graph"].name == "tree.csv"
    assert second["graph"].is_relative_to(Path("data/raw/mine"))


@pytest.mark.parametrize(
    ("failed", "where", "settings", "again"),
    [
        (False, "raw", {}, False),
        (False, None, {"offline": True}, True),
        (True, None, {}, True),
        (True, None, {"offline": True}, False),
        (True, None, {"offline": True, "require_data": True}, True),
        (True, "raw", {"offline": True}, True),
        (True, "mirror", {"offline": True}, True),
    ],
)
def test_when_the_rule_runs_again(server, remote, mirror, failed, where, settings, again):
    if where:
        (mirror.parent / where).mkdir(exist_ok=True)
        (mirror.parent / where / "tree.csv").write_bytes(server.body)
    config = {"mirror": str(mirror), "offline": False, "require_data": False} | settings
    status = {"attempt": 3, "missing": ["It failed."] * failed}
    assert download.attempt(status, [remote], config) == 3 + again
