"""Tables 8, 9, 14 and 16, and Figure 4."""

from typing import Any

from paper.output import Output, Row
from scn_opt import personalize, usage_degree

SCALES = 1, 2, 3  # N is 10 times the scale, n is 5 times it, and each k a multiple of it
SCENARIOS = {1: (1, 2), 2: (3,)}  # the multiples for B_UDP; that for B_UDG is 2 in both


def scenario(number: int) -> list[Row]:
    """X_EM for each scale, k of the ordinary personalized parts, and x."""
    rows = []
    for scale in SCALES:
        for k in (multiple * scale for multiple in SCENARIOS[number]):
            for x in range(1, max(k, 2 * scale) + 1):
                found = personalize(x, 10 * scale, 5 * scale, k, 2 * scale)
                rows.append(
                    {"scale": scale, "k": k, "x": x, "x_em": found.x_em, "class": found.level}
                )
    return rows


def run(out: Output) -> None:
    """The paper cuts digits off, and we do not."""
    for number, name, multiples in (8, "B_UDP", (1, 2, 3)), (9, "B_UDG", (2, 3, 4)):
        rows = [
            {"N": 10 * scale, "k": k, "x": x, "degree": usage_degree(x, 10 * scale, 5 * scale, k)}
            for scale in SCALES
            for k in (multiple * scale for multiple in multiples)
            for x in range(1, min(k, 9) + 1)
        ]
        out.table(number, f"Table {number}: {name}", rows, 3)

    def draw(ax: Any) -> None:
        for scale in SCALES:
            xs = range(1, 3 * scale + 1)
            degrees = [usage_degree(x, 10 * scale, 5 * scale, 3 * scale) for x in xs]
            ax.plot(xs, degrees, "o-", label=f"N = {10 * scale}")
        ax.set(xlabel="x", ylabel="B_UDG", ylim=(0, None))
        ax.legend()

    out.figure("figure4", "Figure 4: B_UDG", {"u = 0.3": draw}, 1)
    for number, table in (1, 14), (2, 16):
        out.table(table, f"Table {table}: X_EM in scenario {number}", scenario(number), 3)
