"""What a large fleet costs a browser, against a small one in the same run.

usage: bench_console.py HEADLAND [VEHICLES]

Times are those that the page's own thread spent on the processor, so other load barely counts.
"""

import sys
import tempfile
from dataclasses import astuple, dataclass
from pathlib import Path
from typing import Any

from console.browser import chromium, shows
from console.desk import FREE_PORTS, TRACTOR, Desk
from live_station import write_route

SMALL, LARGE = 5, 200
WARM_S, WATCHED_S = 10, 20
COLUMNS = ["updates/s", "drawings/s", "script ms/s", "all work ms/s", "kB/s"]

COUNT_DRAWINGS = """
    const ask = requestAnimationFrame;
    window.drawings = 0;
    window.requestAnimationFrame = draw => ask(time => (window.drawings++, draw(time)));
"""


@dataclass
class Cost:
    updates_hz: float
    drawings_hz: float
    script_ms_per_s: float
    work_ms_per_s: float
    kb_per_s: float


def start_fleet(desk: Desk, count: int) -> None:
    """Each simulated tractor sprays a block of its own, in six swaths."""
    for number in range(count):
        east, north = number % 20 * 85, number // 20 * 120
        swaths = [[(east + 12 * at, north + y) for y in (0, 100)] for at in range(6)]
        points = [it for at, swath in enumerate(swaths) for it in swath[:: -1 if at % 2 else 1]]
        write_route(desk.folder / f"t{number}.geojson", points)
    vehicles = "".join(TRACTOR.format(number) for number in range(count))
    (desk.folder / "mission.toml").write_text(f"name = '{count} tractors'\n{vehicles}")
    desk.start("up", "mission.toml", "--start", *FREE_PORTS)


def measure(desk: Desk, count: int) -> dict[str, Cost]:
    start_fleet(desk, count)
    page = desk.blank_page()
    page.add_init_script(COUNT_DRAWINGS)
    page.goto(desk.url())
    shows(page, f"t{count - 1}", "Moving")
    page.wait_for_timeout(WARM_S * 1000)
    tools = page.context.new_cdp_session(page)
    tools.send("Performance.enable", {"timeDomain": "threadTicks"})
    tools.send("Network.enable")
    sizes: list[float] = []
    urls: list[str] = []
    tools.on("Network.loadingFinished", lambda it: sizes.append(it["encodedDataLength"]))
    tools.on("Network.responseReceived", lambda it: urls.append(it["response"]["url"]))

    def totals() -> list[Any]:
        spent = {it["name"]: it["value"] for it in tools.send("Performance.getMetrics")["metrics"]}
        return [
            spent["Timestamp"],
            sum(url.endswith("live/frame") for url in urls),
            page.evaluate("drawings"),
            spent["ScriptDuration"] * 1000,
            spent["TaskDuration"] * 1000,
            sum(sizes) / 1000,
        ]

    def cost(is_dragging: bool) -> Cost:
        before = totals()
        if is_dragging:
            page.mouse.move(400, 400)
            page.mouse.down()
            for step in range(10):
                page.mouse.move(400 + step % 2 * 200, 450, steps=30)
            page.mouse.up()
        else:
            page.wait_for_timeout(WATCHED_S * 1000)
        took_s, *rest = (after - first for first, after in zip(before, totals(), strict=True))
        return Cost(*(value / took_s for value in rest))

    return {"watching": cost(False), "dragging the map": cost(True)}


def main(headland: Path, large: int) -> None:
    costs = {}
    with chromium() as browser:
        for count in (SMALL, large):
            with tempfile.TemporaryDirectory() as folder:
                with Desk(headland, Path(folder), browser) as desk:
                    costs[count] = measure(desk, count)
    for doing in costs[SMALL]:
        few, many = (astuple(costs[count][doing]) for count in (SMALL, large))
        ratios = tuple(b / a for a, b in zip(few, many, strict=True))
        print(f"\n{doing:<17}", *(f"{name:>13}" for name in COLUMNS))
        for name, figures in [
            (f"{SMALL} vehicles", few),
            (f"{large} vehicles", many),
            ("ratio", ratios),
        ]:
            print(f"{name:<17}", *(f"{figure:13.1f}" for figure in figures))


if __name__ == "__main__":
    if len(sys.argv) not in (2, 3):
        sys.exit(__doc__)
    main(Path(sys.argv[1]).resolve(), int(sys.argv[2]) if sys.argv[2:] else LARGE)
