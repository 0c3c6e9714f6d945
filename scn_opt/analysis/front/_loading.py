"""A front read from disk."""

from pathlib import Path

from scn_opt._errors import InputError
from scn_opt.analysis.front._files import ENTRIES, FORMAT_VERSION, MARKER
from scn_opt.analysis.front._front import Front
from scn_opt.io import PathLike, read_json
from scn_opt.model import accounts_in, checked_objectives
from scn_opt.plan import load_plan


def load_front(folder: PathLike) -> Front:
    """Read a front that `Front.save` or `scn-opt pareto` wrote."""
    path = Path(folder) / MARKER
    if not path.is_file():
        raise InputError(f"{folder} is not a front: there is no {path}.")
    header = read_json(path, FORMAT_VERSION)
    try:
        entries = {name: header[name] for name in ENTRIES}
        numbers = range(1, header["plans"] + 1)
        plans = [load_plan(path.parent / "plans" / str(n)) for n in numbers]
        entries["objectives"] = checked_objectives(accounts_in(plans[0]), header["objectives"])
        front = Front(plans=plans, **entries)
        str(front)  # which uses every entry
    except InputError:
        raise
    except (AttributeError, LookupError, TypeError, ValueError) as error:
        raise InputError(f"{path} is damaged ({error!r}). Restore it.") from error
    return front
