"""Whether a stored run is a run of a given case, by what its files hold and not by their paths."""

from pathlib import Path
from typing import Any

import numpy as np

from puck_pf.case import Case
from puck_pf.case.section import flatten
from puck_pf.case.spectrum import read_programme
from puck_pf.part import Part, build_part
from puck_pf.results.folder import ResultsFolder
from puck_pf.results.migration import why_outdated
from puck_pf.results.result import Result, load

_RATIO = "failure_stiffness_ratio"


class Comparer:
    """Compares stored runs with their cases' files as they are now. It reads each mesh once."""

    def __init__(self) -> None:
        self._parts: dict[str, Part] = {}

    def differences(self, folder: Path, case: Case) -> list[str]:
        """Why the run in `folder` cannot stand for `case`, in words. Empty if it can."""
        stored = ResultsFolder(folder)
        result = load(folder) if stored.has_summary else None
        before, now = _values(result.case if result else stored.read_case()), _values(case)
        if keys := [key for key in before | now if before.get(key) != now.get(key)]:
            return [_change(key, before.get(key), now.get(key)) for key in keys]
        if result and (reason := why_outdated(result)):
            return [reason]
        if stored.has_checkpoint:
            return self._changed_files(stored, case, result)
        if result and result.summary.status != "interrupted":
            return [
                f"its checkpoint is gone, which alone can tell whether {file} has changed"
                for file in _files(case)
            ]
        return []  # it will start from the beginning

    def _changed_files(self, folder: ResultsFolder, case: Case, result: Result | None) -> list[str]:
        """A checkpoint has fingerprints of what was read, so they cover included files too."""
        stored = folder.read_checkpoint().get("identity", {})
        changed = []
        if case.specimen.file and not self._has_mesh(case, stored.get("the mesh"), result):
            changed.append(f"the mesh in {case.specimen.file} has changed")
        for number, step in enumerate(case.steps, start=1):
            if step.kind == "spectrum":
                programme = read_programme(step)
                assert programme
                if programme.fingerprint() != stored.get(f"step.{number}.file's content"):
                    changed.append(f"the loads in {step.file} have changed")
        return changed

    def _has_mesh(self, case: Case, fingerprint: str | None, result: Result | None) -> bool:
        key = repr(case.specimen)
        if key not in self._parts:
            self._parts[key] = build_part(case)
        part = self._parts[key]
        if part.fingerprint() != fingerprint:
            return False
        # The fingerprint is of the shape alone: a mesh in other units has the same one.
        return not result or np.allclose(result.fields.mesh.extent, part.mesh.extent, 1e-6, 0)


def _files(case: Case) -> list[Path]:
    spectra = [step.file for step in case.steps if step.kind == "spectrum"]
    return [case.specimen.file, *spectra] if case.specimen.file else spectra


def _values(case: Case) -> dict[str, Any]:
    """The keys that decide a result. A card's values are among them, and paths are not."""
    tables = Case.from_dict(case.to_dict()).to_dict()  # as it would be read back from its file
    for step in tables["step"]:
        if step["kind"] != "static" and len(case.specimen.plies) == 1:
            step.setdefault(_RATIO, 0.5)  # a single ply's default; a laminate has none
    return {key: value for key, value in flatten(tables) if not key.endswith(".file")}


def _change(key: str, before: Any, now: Any) -> str:
    was, is_now = ("not given" if value is None else value for value in (before, now))
    words = f"{key} was {was}, and is {is_now}"
    if key.endswith(_RATIO) and now is None:
        words += ", so the laminate now lasts until it can no longer carry the load"
    return words
