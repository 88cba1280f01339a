import errno
import fcntl
import os
import stat
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import pytest
from support import plain

import puck_pf
from puck_pf import InputError
from puck_pf.files.lock import LOCK_FILE, locked


def test_the_lock_is_one_that_nfs_passes_on(tmp_path, monkeypatch):
    flock, seen = fcntl.flock, []

    def watch(descriptor, operation):
        access = fcntl.fcntl(descriptor, fcntl.F_GETFL) & os.O_ACCMODE
        seen.append((stat.S_ISREG(os.fstat(descriptor).st_mode), access))
        flock(descriptor, operation)

    monkeypatch.setattr(fcntl, "flock", watch)
    with locked(tmp_path) as held:
        assert (held, seen) == (True, [(True, os.O_RDWR)])


def test_one_who_is_refused_leaves_the_holder_s_lock_standing(tmp_path):
    with locked(tmp_path):
        for _ in range(2):
            with pytest.raises(InputError, match="another run"), locked(tmp_path):
                pass
    assert list(tmp_path.iterdir()) == []


def test_those_who_wait_never_hold_it_together(tmp_path):
    holders = []

    def hold(name):
        with locked(tmp_path / "new", wait=True):
            holders.append(name)
            time.sleep(0.001)
            count = len(holders)
            holders.remove(name)
        return count

    with ThreadPoolExecutor(6) as pool:
        assert set(pool.map(hold, range(200))) == {1}


def test_the_file_of_a_killed_holder_blocks_nothing(tmp_path):
    script = f"""
import os, pathlib
from puck_pf.files.lock import locked
with locked(pathlib.Path({str(tmp_path)!r})):
    os.kill(os.getpid(), 9)
"""
    subprocess.run([sys.executable, "-c", script])
    assert (tmp_path / LOCK_FILE).exists()
    puck_pf.run(plain(90), tmp_path)
    assert not (tmp_path / LOCK_FILE).exists()


def test_folders_made_for_a_refused_run_are_removed(tmp_path):
    with pytest.raises(InputError, match=r"limits\.cells"):
        puck_pf.run(plain(90, h=1e-5), tmp_path / "a" / "b")
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize(
    ("module", "name", "number"), [(fcntl, "flock", errno.ENOSYS), (os, "open", errno.EROFS)]
)
def test_without_locks_or_the_right_to_write_it_says_so(
    tmp_path, monkeypatch, module, name, number
):
    def refuse(*arguments):
        raise OSError(number, os.strerror(number))

    with monkeypatch.context() as patch:
        patch.setattr(module, name, refuse)
        with locked(tmp_path) as held:
            assert held is False
    assert list(tmp_path.iterdir()) == []


def test_a_file_is_no_folder(tmp_path):
    (tmp_path / "a").write_text("mine")
    with pytest.raises(InputError, match="as a folder"), locked(tmp_path / "a"):
        pass
    assert (tmp_path / "a").read_text() == "mine"
