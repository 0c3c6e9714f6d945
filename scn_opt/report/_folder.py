"""A result's folder: its data, its report and its figures, written all at once."""

from contextlib import AbstractContextManager
from pathlib import Path

from scn_opt._errors import InputError
from scn_opt.io import PathLike, atomic_folder, check_folder
from scn_opt.network import Network, require_network
from scn_opt.report._figures import rendered
from scn_opt.report._page import page
from scn_opt.report.kinds import KINDS, Result, kind_of

PAGE = "report.html"


def check_output(kind: type, folder: PathLike, figures: str | None) -> None:
    """Raise unless a result of this kind can be written there."""
    files = [*KINDS[kind].files, PAGE]
    check_folder(folder, files[0], [*files, "figures"] if figures else files)


def write_report(
    result: Result, folder: PathLike, network: Network | None = None, *, figures: str | None = None
) -> Path:
    """Write a result's tables and report.html into a folder, and return the page's path.

    Only our own earlier, unedited results are ever replaced.

    Args:
        result: A plan, front, stress result, sweep, study or difference of two plans.
        network: The network, without which a plan has no map.
        figures: `png` or `svg`, to write each figure into figures/ as well.
    """
    kind = kind_of(result)
    if figures not in (None, "png", "svg"):
        raise InputError(f"figures must be 'png' or 'svg', not {figures!r}.")
    network = None if network is None else require_network(network)
    with _scratch_folder(result, folder) as scratch:
        kind.write_data(result, scratch)
        (scratch / PAGE).write_text(page(result, network), encoding="utf-8")
        for name, figure in kind.figures(result, network) if figures else []:
            (scratch / "figures").mkdir(exist_ok=True)
            (scratch / "figures" / f"{name}.{figures}").write_bytes(rendered(figure, str(figures)))
    return Path(folder) / PAGE


def write_without_report(result: Result, folder: PathLike) -> Path:
    """Write only a result's tables, for when its page cannot be made. Returns the folder."""
    with _scratch_folder(result, folder) as scratch:
        kind_of(result).write_data(result, scratch)
    return Path(folder)


def _scratch_folder(result: Result, folder: PathLike) -> AbstractContextManager[Path]:
    kind = kind_of(result)
    kind.check_folder(folder, result)
    return atomic_folder(folder, kind.files[0])
