"""How far a run has come. With the solver's accepted state, it is all that a run needs to go on."""

from dataclasses import dataclass, field

ONSET = 0.1  # the φ at which a crack counts as begun


@dataclass
class Progress:
    """Plain numbers, which a checkpoint stores. Cycles are counted over all steps."""

    step: int = 0  # from 0
    increment: int = 0
    cycle: float = 0.0
    displacement: float = 0.0
    reversal: float = 0.0  # of the present load

    step_start: float = 0.0  # the cycle at which this step began
    stretch: list[float] = field(default_factory=list)  # rows being applied, and their last cycle
    ramped: bool = False  # the ramp to those rows' load is over
    stride: float = 0.0  # the next load increment, over the displacement
    block: float = 1.0  # the next block of cycles
    reach: float = 0.0  # the largest |displacement| so far
    ramp_peak: float = 0.0  # the largest |force| since the load last began to grow

    peak_force: float | None = None
    displacement_at_peak: float | None = None
    first_latch_force: float | None = None
    first_failure: dict | None = None  # the ply, mode and place of the first latch
    first_fibre_force: float | None = None
    first_drop_force: float | None = None
    first_drop_mode: str | None = None
    peak_mode: str | None = None  # what brought the force down from `ramp_peak`, once it has
    spent_at_peak: dict[str, float] = field(default_factory=dict)  # by the kind of channel, N mm
    cycles_to_first_fibre_failure: float | None = None
    cycles_to_first_latch: float | None = None
    reference_stiffness: float | None = None  # when cycling began
    whole_fibre_stiffness: float | None = None  # the last at which no fibre crack had begun
    fibre_crack: float = 0.0  # the longest of a laminate, in its ℓ
    cycles_to_onset: float | None = None
    cycles_to_failure: float | None = None
    failure: str | None = None  # "load_drop", "stiffness_loss" or "broken"
    events: dict[str, int] = field(default_factory=dict)  # increments, noted for the results
    warnings: list[str] = field(default_factory=list)
