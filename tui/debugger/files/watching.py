"""Telling when a program's files have been saved."""

import os
import stat
from contextlib import suppress

from tui.debugger.files.loading import Loaded


def stamp(loaded: Loaded) -> list[tuple[int, int]] | None:
    """Gives the modification time of each file that `reload` reads.

    None while an editor is in the middle of saving one.
    """
    with suppress(OSError):
        found = map(
            os.stat,
            filter(
                None, [loaded.request.file, *loaded.request.loads, *loaded.programs.own_files, *loaded.catalogue.files]
            ),
        )
        return [(status.st_mtime_ns, status.st_size) for status in found if stat.S_ISREG(status.st_mode)]
    return None
