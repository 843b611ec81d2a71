"""tables.py RECORDS: writes the marked tables of docs/performance.md, and docs/speed.svg.

The mark `<!-- table: SYSTEM, ... -->` names the rows of the table below it. Each comes from the
last record of that system on two ranks, and without one stays as it is. The chart is that of the
first table.
"""

import json
import re
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

DOCS = Path(__file__).parent.parent / "docs"
RANKS = 2
MARKED_TABLE = re.compile(r"(<!-- table: (.*?) -->\n\n)((?:\|[^\n]*\n)*)", re.DOTALL)


@dataclass
class Run:
    name: str
    seconds: float
    iterations: int
    bytes: float

    def cells(self, worst_bytes: float = float("inf")) -> str:
        memory = in_bold_if(self.bytes > worst_bytes, f"{self.bytes / 1e6:.0f}")
        return f"{self.name} | {self.seconds:.2f} ({self.iterations}) | {memory}"


@dataclass
class Contest:
    system: str
    rows: int
    ours: Run | None
    peer: Run | None

    def ratio(self) -> float | None:
        return self.peer.seconds / self.ours.seconds if self.ours and self.peer else None

    def line(self) -> str:
        name, _, remark = self.system.partition(" ")
        ours = "**fails** | |"
        if self.ours:
            ours = self.ours.cells(self.peer.bytes) if self.peer else self.ours.cells()
        peer = self.peer.cells() if self.peer else "all fail | |"
        ratio = self.ratio()
        speed = "" if ratio is None else in_bold_if(ratio < 1, figure(ratio))
        label = f"`{name}` {remark}".strip()
        return f"| {label} | {self.rows:,} | {ours} | {peer} | {speed} |\n"


def in_bold_if(lost: bool, text: str) -> str:
    return f"**{text}**" if lost else text


def figure(ratio: float) -> str:
    return f"{ratio:.2f}" if ratio < 1 else f"{ratio:.1f}"


def contests_in(records: Path) -> dict[str, Contest]:
    contests = {}
    for record in map(json.loads, records.read_text().splitlines()):
        if record["ranks"] == RANKS:
            ours, peer = (record[side] and Run(**record[side]) for side in ("ours", "peer"))
            contests[record["system"]] = Contest(record["system"], record["rows"], ours, peer)
    return contests


def rows_of(table: str) -> dict[str, str]:
    """The line of each system."""
    lines = table.splitlines(keepends=True)[2:]
    return {line.split("|")[1].strip().replace("`", ""): line for line in lines}


def table(mark: re.Match[str], contests: dict[str, Contest]) -> str:
    names = [" ".join(name.split()) for name in mark[2].split(",")]
    rows = rows_of(mark[3]) | {name: contest.line() for name, contest in contests.items()}
    if missing := [name for name in names if name not in rows]:
        sys.exit(f"there is no record on {RANKS} ranks of {', '.join(missing)}")
    heading = "| system | rows | AUTO takes | time | MB | best peer | time | MB | ratio |\n"
    return heading + "|---" * 9 + "|\n" + "".join(rows[name] for name in names)


def chart(table: str) -> Iterator[str]:
    """A bar for each system that we solve without hints, and a line for the peers."""
    ratios = {name: line.split("|")[-2].strip(" *") for name, line in rows_of(table).items()}
    bars = [(name, float(ratio)) for name, ratio in ratios.items() if ratio and " " not in name]
    left, top, pitch = 140, 44, 20
    unit, bottom = 460 / max(1, *(ratio for _, ratio in bars)), top + pitch * len(bars)
    yield f'<svg xmlns="http://www.w3.org/2000/svg" width="660" height="{bottom + 26}"'
    yield ' font-family="sans-serif" font-size="12">'
    yield '<rect width="100%" height="100%" fill="white"/>'
    yield f'<text x="{left}" y="24">Speed of Bathmos over the best peer: set-up plus solve</text>'
    for place, (system, ratio) in enumerate(bars):
        y, width = top + place * pitch, round(unit * ratio)
        colour = "#0b62a4" if ratio >= 1 else "#e69f00"
        after = left + max(width, round(unit)) + 5
        yield f'<text x="{left - 8}" y="{y + 11}" text-anchor="end">{system}</text>'
        yield f'<rect x="{left}" y="{y}" width="{width}" height="14" fill="{colour}"/>'
        yield f'<text x="{after}" y="{y + 11}">{figure(ratio)}</text>'
    level = left + round(unit)
    yield f'<path d="M{level} {top - 6}V{bottom}" stroke="black" stroke-dasharray="3"/>'
    yield f'<text x="{level}" y="{bottom + 15}" text-anchor="middle">the best peer</text>'
    yield "</svg>"


def main() -> None:
    known = contests_in(Path(sys.argv[1]))
    page = DOCS / "performance.md"
    text = MARKED_TABLE.sub(lambda mark: mark[1] + table(mark, known), page.read_text())
    page.write_text(text)
    drawing = "\n".join(chart(next(MARKED_TABLE.finditer(text))[3]))
    (DOCS / "speed.svg").write_text(drawing + "\n")


if __name__ == "__main__":
    main()
