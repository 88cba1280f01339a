"""Drawing a study's tables, plots and report again from its folder, without solving anything."""

from puck_pf.batch.stored import RECORD, StoredStudy
from puck_pf.errors import InputError
from puck_pf.files.lock import locked
from puck_pf.studies import envelope, sn
from puck_pf.studies.paper import programme as paper
from puck_pf.studies.validation import programme as validation

_BY_COMMAND = {
    "sn": sn.redraw,
    "envelope": envelope.redraw,
    "paper": paper.redraw,
    "validate": validation.redraw,
}


def redraw_study(stored: StoredStudy) -> list[str]:
    """Draw the study that last ended in the folder, and return its warnings."""
    with locked(stored.folder):
        # Release 1.0.0 had these two studies, and kept no record of them.
        record = stored.read_record() or sn.old_record(stored) or paper.old_record(stored)
        if not record:
            raise stored.unfinished("it has not ended")
        try:
            return _BY_COMMAND[record["command"]](stored, record)
        except (KeyError, TypeError) as error:
            raise InputError(f"{stored.folder / RECORD} is damaged: {error!r}") from None
