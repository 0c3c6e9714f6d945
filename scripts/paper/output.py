"""The reproduction's folder: tables, figures, finished steps, and the page that shows them."""

import base64
import csv
import json
import sys
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

import jinja2
from matplotlib.figure import Figure

from scn_opt import Study, compare
from scn_opt.io._system_files import is_system_file

HERE = Path(__file__).parent
PRESETS = HERE.parents[1] / "algorithms"
QUICK = "QUICK RUN at small size: not the paper's settings"
Row = dict[str, Any]


def presets(*names: str) -> dict[str, Path]:
    """The preset files with the paper's settings."""
    return {name: PRESETS / f"{name.lower()}.toml" for name in names}


class Output:
    """Collects what the page will show, and writes each file as it comes."""

    def __init__(self, folder: Path, quick: bool, workers: int | None) -> None:
        self.folder, self.quick, self.workers = folder, quick, workers
        self._parts: list[Row] = []
        lines = (HERE / "printed.csv").read_text(encoding="utf-8").splitlines()
        rows = csv.DictReader(line for line in lines if not line.startswith("#"))
        self._printed = {(r["table"], r["row"], r["column"]): r["value"] for r in rows}
        mark, kind = folder / "run.txt", (QUICK if quick else "Full run") + "\n"
        if (
            mark.read_text() != kind
            if mark.exists()
            else any(not is_system_file(path.name) for path in folder.glob("*.*"))
        ):
            sys.exit(f"{folder} holds other files, or a run of the other size. Choose another.")
        (folder / "steps").mkdir(parents=True, exist_ok=True)
        mark.write_text(kind)

    def size(self, full: Any, quick: Any) -> Any:
        """The setting for this kind of run."""
        return quick if self.quick else full

    def study(self, name: str, algorithms: Any, problems: Any, **options: Any) -> Study:
        """Run or resume a comparison."""

        def progress(done: int, total: int) -> None:
            print(f"\r{name}: {done} of {total} runs", end="\n" * (done == total), file=sys.stderr)

        out = self.folder / "studies" / name
        return compare(
            algorithms, problems, out=out, workers=self.workers, progress=progress, **options
        )

    def step(self, name: str, compute: Callable[[], Any]) -> Any:
        """The stored result of a step, computed first if need be."""
        path = self.folder / "steps" / f"{name}.json"
        if not path.exists():
            print(name, file=sys.stderr)
            path.with_suffix(".part").write_text(json.dumps(compute()))
            path.with_suffix(".part").replace(path)
        return json.loads(path.read_text())

    def table(self, name: int | str, title: str, rows: Sequence[Row], keys: int = 0) -> None:
        """Write a table. A row's first `keys` cells find its printed values."""
        printed = []
        for row in rows:
            key = " ".join(str(value) for value in list(row.values())[:keys])
            found = {column: self._printed.get((str(name), key, column)) for column in row}
            printed.append({column: value for column, value in found.items() if value})
        compared = list(dict.fromkeys(column for row in printed for column in row))
        file = f"table{name:02}.csv" if isinstance(name, int) else f"{name}.csv"
        with (self.folder / file).open("w", encoding="utf-8", newline="") as stream:
            header = [*rows[0], *(f"printed_{c}" for c in compared), *["run"] * self.quick]
            writer = csv.DictWriter(stream, header, lineterminator="\n")
            writer.writeheader()
            for row, theirs in zip(rows, printed, strict=True):
                mark = {"run": "quick"} if self.quick else {}
                writer.writerow(row | {f"printed_{c}": v for c, v in theirs.items()} | mark)
        shown = [{column: _cell(value) for column, value in row.items()} for row in rows]
        self._parts.append({"title": title, "file": file, "rows": shown, "printed": printed})

    def figure(self, name: str, title: str, panels: Mapping[str, Callable], columns: int) -> None:
        """Write a figure with a titled panel for each function, which takes `ax`."""
        rows = -(-len(panels) // columns)
        figure = Figure((5.4 * columns, 4 * rows), layout="constrained")
        for number, (label, draw) in enumerate(panels.items(), 1):
            draw(ax=(ax := figure.add_subplot(rows, columns, number)))
            ax.set_title(label)
        if self.quick:
            figure.suptitle(QUICK, color="#d55e00")
        figure.savefig(path := self.folder / f"{name}.png", dpi=100)
        image = base64.b64encode(path.read_bytes()).decode()
        self._parts.append({"title": title, "file": path.name, "image": image})

    def page(self) -> Path:
        """Write the page."""
        template = jinja2.Template(
            (HERE / "page.html").read_text(encoding="utf-8"), autoescape=True
        )
        text = template.render(parts=self._parts, warning=QUICK * self.quick)
        (path := self.folder / "report.html").write_text(text, encoding="utf-8")
        return path


def _cell(value: Any) -> str:
    if not isinstance(value, float):
        return "" if value is None else str(value)
    return f"{value:,.2f}" if 10 <= abs(value) < 1e6 else f"{value:.4g}"
