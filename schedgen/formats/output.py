"""Write a folder of results without harming what is there. Its summary lists the files that are ours."""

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
        ours = _own_files(folder)
        if taken := [name for name in names if name not in ours and (folder / name).exists()]:
            raise InputError(
                f"{folder}: holds {taken[0]}, which schedgen did not write; move it or choose another folder"
            )


def replace_results(folder: Path, files: Mapping[str, bytes]) -> None:
    """Write the files, and remove those of an earlier result that they do not replace."""
    check_output(folder, files)
    stale = _own_files(folder) - set(files)
    write_files(folder, files)
    for name in stale:
        with suppress(OSError):
            (folder / name).unlink()
            for parent in Path(name).parents[:-1]:
                (folder / parent).rmdir()


def write_files(folder: Path, files: Mapping[str, bytes]) -> None:
    """Write all files under temporary names first, so that a failure to write one replaces none."""
    drafts = {name: (folder / name).with_name(f".{Path(name).name}.{os.getpid()}.part") for name in files}
    with _reported(folder):
        try:
            for name, draft in drafts.items():
                draft.parent.mkdir(parents=True, exist_ok=True)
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


def _own_files(folder: Path) -> set[str]:
    try:
        summary = json.loads((folder / SUMMARY).read_bytes())
        listed = summary["files"] if "format_version" in summary else []
        return {name for name in listed if (folder / name).resolve().is_relative_to(folder.resolve())}
    except (OSError, ValueError, TypeError, KeyError):
        return set()


@contextmanager
def _reported(folder: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"{folder}: cannot be written: {error.strerror or error}") from error
