"""A new file that is no more open to others than the one that it will replace."""

import contextlib
import os
import shutil
import stat
import sys
from pathlib import Path


def create_like(path: Path, old: Path) -> None:
    """Creates an empty file with the other's owner, group, mode and access list, as far as we may give them."""
    path.touch(mode=0o600, exist_ok=False)
    if sys.platform == "win32":
        _copy_access_list(old, path)
        return
    status = old.stat()
    with contextlib.suppress(OSError):
        os.chown(path, -1, status.st_gid)
        os.chown(path, status.st_uid, -1)
    with contextlib.suppress(OSError):  # some network drives have no permissions
        if path.stat().st_gid == status.st_gid:
            shutil.copystat(old, path)
        else:  # the group's rights would go to other people
            path.chmod(stat.S_IMODE(status.st_mode) & ~stat.S_IRWXG)


if sys.platform == "win32":
    import ctypes

    ACCESS_LIST = 4  # DACL_SECURITY_INFORMATION

    def _copy_access_list(old: Path, new: Path) -> None:
        """Both calls fail on a drive that has no access lists, where there is nothing to keep."""
        security, size = ctypes.windll.advapi32, ctypes.c_ulong()
        security.GetFileSecurityW(str(old), ACCESS_LIST, None, 0, ctypes.byref(size))
        descriptor = ctypes.create_string_buffer(size.value)
        if security.GetFileSecurityW(str(old), ACCESS_LIST, descriptor, size, ctypes.byref(size)):
            security.SetFileSecurityW(str(new), ACCESS_LIST, descriptor)
