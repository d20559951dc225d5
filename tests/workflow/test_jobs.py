import pytest
from pipeline import jobs


@pytest.mark.parametrize(("count", "size"), [(1, 1), (10, 3), (10, 5), (10, 50)])
def test_batches_hold_each_replicate_once(count, size):
    batches = [jobs.replicates(batch) for batch in jobs.batches(count, size)]
    assert [replicate for batch in batches for replicate in batch] == list(range(count))
    assert max(map(len, batches)) == min(count, size)


def test_each_stream_has_its_own_seed():
    keys = [(1, "a", 0), (2, "a", 0), (1, "b", 0), (1, "a", 1), (1, "a", 1, 0), (1, "a", 10)]
    assert len({jobs.seed_for(*key) for key in keys}) == len(keys)
    assert jobs.seed_for(1, "a", 1) == jobs.seed_for(1, "a", 1.0)


def test_the_fingerprint_follows_the_source_and_not_the_caches(tmp_path):
    (tmp_path / "models" / "__pycache__").mkdir(parents=True)
    (tmp_path / "models" / "rules.py").write_text("gamma = 1")
    before = jobs.fingerprint(tmp_path)
    (tmp_path / "models" / "__pycache__" / "rules.nbi").write_text("compiled")
    assert jobs.fingerprint(tmp_path) == before
    (tmp_path / "models" / "rules.py").write_text("gamma = 2")
    assert jobs.fingerprint(tmp_path) != before
