"""Write a folder of results without harming what is there."""

import json
import os
import tempfile
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path

from schedgen.domain.errors import InputError

SUMMARY = "summary.json"


def check_output(folder: Path, names: Collection[str]) -> None:
    """Raise InputError unless those files can be written there, replacing only results of our own. Leaves no trace."""
    with _reported(folder):
        existing = next(path for path in (folder, *folder.absolute().parents) if path.exists())
        if not existing.is_dir():
            raise InputError(f"{existing}: is a file; choose a folder for the output")
        tempfile.TemporaryFile(dir=existing).close()
        taken = [name for name in names if (folder / name).exists()]
        if taken and not _holds_results(folder):
            raise InputError(
                f"{folder}: holds {taken[0]}, which schedgen did not write; move it or choose another folder"
            )


def write_files(folder: Path, files: Mapping[str, bytes]) -> None:
    """Write all files under temporary names first, so that a failure to write one replaces none."""
    drafts = {name: folder / f".{name}.{os.getpid()}.part" for name in files}
    with _reported(folder):
        folder.mkdir(parents=True, exist_ok=True)
        try:
            for name, draft in drafts.items():
                with draft.open("wb") as file:
                    file.write(files[name])
                    file.flush()
                    os.fsync(file.fileno())
            for name, draft in drafts.items():
                draft.replace(folder / name)
        finally:
            for draft in drafts.values():
                with suppress(OSError):
                    draft.unlink()


def _holds_results(folder: Path) -> bool:
    try:
        return "format_version" in json.loads((folder / SUMMARY).read_bytes())
    except (OSError, ValueError, TypeError):
        return False


@contextmanager
def _reported(folder: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"{folder}: cannot be written: {error.strerror or error}") from error
