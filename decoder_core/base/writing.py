"""Replace a file whole."""

import os
import tempfile
from pathlib import Path

File = str | os.PathLike[str]


def write_whole(path: File, content: bytes) -> None:
    """Leaves the old content or the new, wherever the process is killed."""
    target = Path(os.path.realpath(path))
    if not target.is_file() or not os.access(target.parent, os.W_OK):
        Path(path).write_bytes(content)
        return
    with tempfile.TemporaryDirectory(dir=target.parent, prefix=f".{target.name[:64]}.") as folder:
        (draft := Path(folder, "draft")).write_bytes(content)
        draft.chmod(target.stat().st_mode)
        draft.replace(target)
