"""A plan as it is pickled: a dict of arrays and Python's own values, with a version.

It holds the question as the caller put it, and the answer. It names no class of ours, and nothing
of the model, so both are free to change. A change to what it holds needs a new version.

Plans from before version 1 were the attributes of their objects. Such a pickle names `Plan`,
`picture.Chart`, `timetable.Timetable` and `labels.Labels`, so those classes keep their paths.
"""

from dataclasses import fields
from typing import Any

import numpy as np

from edgehue.errors import CheckpointError
from edgehue.labels import Labels
from edgehue.scheduling.timetable import Timetable
from edgehue.values.slots import SlotName

VERSION = 1


def timetable_state(table: Timetable) -> dict[str, Any]:
    state = {field.name: getattr(table, field.name) for field in fields(table)}
    index = None if table.index is None else list(table.index)
    places = None if table.place_names is None else table.places
    state |= {"labels": table.labels.tolist(), "index": index, "places": places}
    if lengths := {str(s): s.length for s in table.slot_names or () if isinstance(s, SlotName)}:
        slots = [str(s) if isinstance(s, SlotName) else s for s in table.slot_names or ()]
        conditions = (table.conditions or {}) | {"slots": slots}
        state |= {"slot_names": slots, "slot_lengths": lengths, "conditions": conditions}
    return state


def timetable_of(state: dict[str, Any]) -> Timetable:
    known = {field.name: state[field.name] for field in fields(Timetable) if field.name in state}
    known["labels"] = Labels.of(state["labels"])
    if lengths := state.get("slot_lengths"):
        slots = [
            SlotName.lasting(s, lengths[s]) if s in lengths else s for s in known["slot_names"]
        ]
        known |= {"slot_names": slots, "conditions": known["conditions"] | {"slots": slots}}
    table = Timetable(**known)
    if state.get("places") is not None:
        table.places = state["places"]
    return table


def migrated(state: dict[str, Any]) -> dict[str, Any]:
    """The state of a plan of any release, in today's version."""
    if state.get("version", 0) > VERSION:
        raise CheckpointError("this plan was saved by a newer edgehue; upgrade to open it")
    if "version" in state:
        return state
    state = {name.lstrip("_"): value for name, value in state.items()}
    if (table := state.get("timetable")) is not None:
        # It has its reasons as sentences, and no conditions to work them out from.
        table = vars(table) | {"reasons": vars(table)["explain"].__self__}
    moved = state.get("moved", np.empty(0, np.int64))
    return state | {"timetable": table, "chart": vars(state["chart"]), "moved": moved}
