"""The layout of a results folder, and which of its files are ours to remove."""

import re
from contextlib import suppress
from pathlib import Path

from puck_pf.errors import InputError
from puck_pf.files.atomic import PARTIAL, writing

CASE = "case.toml"
SUMMARY = "summary.json"
HISTORY = "history.csv"
FINAL_FIELDS = "final_fields.npz"
SERIES = "fields.pvd"
REPORT = "report.html"
CHECKPOINT = "checkpoint/state.json"

CASE_HEADER = "# Written by puck-pf: the case of this folder, with every value stated.\n"

FRAME_FILES = r"fields/frame_(\d+)(_\d+)?\.p?vtu"
CHECKPOINT_FILES = r"checkpoint/arrays_(\d+)_\d+\.npz"
PICTURES = r"(load_displacement|stiffness_cycles|phi_(inter_)?fibre(_ply-?[\d.]+)?)\.png"
# What describes a run's end, and is out of date once it goes on.
OUTCOME = (re.escape(SUMMARY), re.escape(REPORT), re.escape(FINAL_FIELDS), PICTURES)
# In the order of removal: a folder that is killed halfway is still known for ours, and unfinished.
EVERYTHING = (
    *OUTCOME,
    re.escape(CHECKPOINT),
    CHECKPOINT_FILES,
    re.escape(SERIES),
    FRAME_FILES,
    re.escape(HISTORY),
    re.escape(CASE),
)


def find(folder: Path, pattern: str) -> dict[Path, re.Match[str]]:
    """The files whose place in `folder` matches, also those that were left half written."""
    paths = [*folder.glob("*"), *folder.glob("fields/*"), *folder.glob("checkpoint/*")]
    names = {path: path.relative_to(folder).as_posix().removesuffix(PARTIAL) for path in paths}
    return {path: match for path, name in names.items() if (match := re.fullmatch(pattern, name))}


def remove(folder: Path, patterns: tuple[str, ...]) -> None:
    """Delete the matching files, and no others."""
    for pattern in patterns:
        for path in find(folder, pattern):
            with writing(path):
                path.unlink()


def is_ours(folder: Path) -> bool:
    """Whether a run has written to this folder. The case file is the first thing that it writes."""
    with suppress(OSError), (folder / CASE).open("rb") as file:
        if file.readline().rstrip() == CASE_HEADER.rstrip().encode():
            return True
    return (folder / CHECKPOINT).is_file()


def check_free(folder: Path, *, overwrite: bool, resume: bool) -> None:
    """Refuse a run from the beginning that would replace what it was not asked to."""
    present = [
        path for pattern in EVERYTHING for path in find(folder, pattern) if path.suffix != PARTIAL
    ]
    if present and not is_ours(folder):
        raise InputError(
            f"{folder} holds {present[0].name}, which no run of one case wrote, and this would replace. "
            "Choose another folder."
        )
    if resume and (folder / SUMMARY).is_file() and (folder / FINAL_FIELDS).is_file():
        if (folder / HISTORY).is_file() and len((folder / HISTORY).read_bytes().splitlines()) > 1:
            raise InputError(
                f"{folder} holds results but no checkpoint. Pass --overwrite to rerun."
            )
    elif present and not (overwrite or resume):
        raise InputError(
            f"{folder} already holds results. Pass --resume to go on with them, --overwrite to "
            "replace them, or choose another folder."
        )
