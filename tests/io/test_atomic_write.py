"""A file that replaces another keeps its permissions, and is on the disk first."""

import errno
import os
import struct

import pytest

from ucframe._errors import InputError
from ucframe._io.destination import destination

ACCESS, DEFAULT = "system.posix_acl_access", "system.posix_acl_default"
# Linux's form of: the owner may write, user 1234 may read, and nobody else may do either.
ACL = struct.pack("<I" + "HHi" * 5, 2, 1, 6, -1, 2, 4, 1234, 4, 0, -1, 16, 4, -1, 32, 0, -1)
needs_root = pytest.mark.skipif(
    os.name != "posix" or os.geteuid() != 0, reason="needs the right to give files away"
)


@pytest.fixture
def old(tmp_path):
    (tmp_path / "out.txt").write_bytes(b"old")
    return tmp_path / "out.txt"


def replace(path):
    with destination(path) as file:
        file.write(b"new")
    assert path.read_bytes() == b"new"
    return path.stat()


def set_acl(path, name):
    try:
        os.setxattr(path, name, ACL)
    except (AttributeError, OSError):
        pytest.skip("needs access control lists")


def failing(number):
    def fail(descriptor):
        raise OSError(number, os.strerror(number))

    return fail


@needs_root
def test_the_owner_group_and_mode_stay(old):
    os.chown(old, 1234, 5678)
    old.chmod(0o640)
    status = replace(old)
    assert (status.st_uid, status.st_gid, status.st_mode & 0o777) == (1234, 5678, 0o640)


@needs_root
def test_the_group_stays_where_the_owner_cannot(old, monkeypatch):
    def chown_as_a_member(descriptor, owner, group):
        if owner != -1:
            raise PermissionError
        os.chown(descriptor, owner, group)

    os.chown(old, 1234, 5678)
    monkeypatch.setattr(os, "fchown", chown_as_a_member)
    status = replace(old)
    assert (status.st_uid, status.st_gid) == (0, 5678)


def test_the_access_control_list_stays(old):
    set_acl(old, ACCESS)
    replace(old)
    assert os.getxattr(old, ACCESS) == ACL


def test_the_folders_list_opens_no_old_file_to_others(old):
    set_acl(old.parent, DEFAULT)
    replace(old)
    assert ACCESS not in os.listxattr(old)


def test_the_new_content_is_synced_while_the_old_file_is_there(old, monkeypatch):
    seen = []
    monkeypatch.setattr(
        os, "fsync", lambda fd: seen.append((os.fstat(fd).st_size, old.read_bytes()))
    )
    replace(old)
    assert seen == [(3, b"old")]


def test_a_failed_sync_keeps_the_old_file_unless_the_system_has_none(old, monkeypatch):
    monkeypatch.setattr(os, "fsync", failing(errno.ENOSPC))
    with pytest.raises(InputError, match="cannot write"):
        replace(old)
    assert [file.read_bytes() for file in old.parent.iterdir()] == [b"old"]
    monkeypatch.setattr(os, "fsync", failing(errno.EINVAL))
    replace(old)
