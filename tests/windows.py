"""Windows's ways, simulated."""

import errno
import os
import tempfile
from pathlib import Path


class _OsOfWindows:
    """The module `os`, for one library that is to believe that it runs on Windows."""

    name = "nt"

    def __getattr__(self, name):
        return getattr(os, name)


OS = _OsOfWindows()


def deny_writing(monkeypatch, folder, subfolders_too=True):
    """Nothing new can be made in the folder, though `os.access` says that it can.

    The test fails where a program keeps trying.
    """
    refusals = []

    def refuse(path):
        if Path(os.fsdecode(path)).absolute().parent == folder and not os.path.lexists(path):
            refusals.append(path)
            assert len(refusals) < 10, "it keeps trying"
            raise PermissionError(errno.EACCES, "Access is denied")

    def open_file(path, flags, *arguments, real=os.open, **options):
        if flags & os.O_CREAT:
            refuse(path)
        return real(path, flags, *arguments, **options)

    def make_folder(path, *arguments, real=os.mkdir, **options):
        refuse(path)
        real(path, *arguments, **options)

    monkeypatch.setattr(os, "open", open_file)
    if subfolders_too:
        monkeypatch.setattr(os, "mkdir", make_folder)
    monkeypatch.setattr(tempfile, "_os", OS)
    monkeypatch.setattr(tempfile, "TemporaryFile", tempfile.NamedTemporaryFile)
    monkeypatch.setattr(tempfile, "TMP_MAX", 2**31 - 1)
    return refusals
