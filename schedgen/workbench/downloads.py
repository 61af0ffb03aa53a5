"""Files for the browser to save. The jobs write them, as they do for the commands."""

import io
import shutil
import zipfile
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Literal, TypeAlias

from schedgen.domain.instance import Instance
from schedgen.jobs.export import export
from schedgen.jobs.result import Output
from schedgen.workbench.assessment import Assessment
from schedgen.workbench.versions import steering_bytes

ExportForm: TypeAlias = Literal["xlsx", "csv", "ssim", "local.ssim", "steering.csv"]
SCRATCH = ".scratch-"


def remove_scratch(folder: Path) -> None:
    """What a killed process has left there."""
    for scratch in folder.glob(f"{SCRATCH}*"):
        shutil.rmtree(scratch, ignore_errors=True)


def exported(instance: Instance, assessed: Assessment, form: ExportForm, folder: Path) -> bytes:
    """The schedule as `schedgen export` writes it, or its steering table. `folder` is for a moment's scratch."""
    if form == "steering.csv":
        return steering_bytes(instance, assessed)
    with TemporaryDirectory(prefix=SCRATCH, dir=folder) as scratch:
        path = Path(scratch, f"schedule.{form}")
        export(instance, assessed.week.schedule, path, local=form == "local.ssim")
        return path.read_bytes()


def zipped(output: Output, folder: Path) -> bytes:
    """All the files that its command would write."""
    archive = io.BytesIO()
    with TemporaryDirectory(prefix=SCRATCH, dir=folder) as scratch, zipfile.ZipFile(archive, "w") as file:
        written = output.write(scratch)
        for name in output.summary["files"]:
            file.write(written / name, name, zipfile.ZIP_DEFLATED, compresslevel=1)
    return archive.getvalue()
