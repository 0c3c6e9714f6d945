"""What file managers, spreadsheet programs and file servers leave in a folder unasked."""

from fnmatch import fnmatchcase
from pathlib import PurePosixPath

_FILES = (
    *(".ds_store", "._*", "icon\r", ".localized"),  # macOS
    *("thumbs.db", "ehthumbs*.db", "desktop.ini", "*:zone.identifier", "thumbs.db:*"),  # Windows
    *(".directory", ".nfs????????*", ".fuse_hidden*", ".smbdelete*"),  # Linux and file servers
    *("~$*", ".~lock.*#"),  # Excel's and LibreOffice's notes that a file is open
)
_FOLDERS = (
    *("__macosx", ".appledouble", ".fseventsd", ".spotlight-v100", ".temporaryitems", ".trashes"),
    *("$recycle.bin", "system volume information", "lost+found", "@eadir", ".ipynb_checkpoints"),
)


def is_system_file(name: str) -> bool:
    """Whether a file of this name holds nobody's work, so that it may go with its folder."""
    return any(fnmatchcase(name.lower(), pattern) for pattern in _FILES)


def is_left_by_system(relative_path: str) -> bool:
    """Whether a path with forward slashes is a system file, or a system folder or within one."""
    path = PurePosixPath(relative_path.lower())
    return is_system_file(path.name) or any(part in _FOLDERS for part in path.parts)
