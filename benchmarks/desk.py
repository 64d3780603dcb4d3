"""How quickly the desk answers in a real browser: python benchmarks/desk.py [FILE ...]

Without a file, it takes a generated week of 200 calls, with loads, windows and costs.
It needs the extra `test`, and Chromium.
"""

import argparse
import random
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))

from books import workbook
from desks import browsing, changing, opened, press, serving

CHANGES = 30
# Milliseconds from an action in the page to the frame that shows the server's answer.
TIMED = """async ([action, argument]) => {
  const frame = () => new Promise(requestAnimationFrame);
  const actions = {
    move(share) {
      const cards = document.querySelectorAll(".ship [data-work]");
      const before = document.querySelector(".board").dataset.revision;
      const key = new KeyboardEvent("keydown", { key: "ArrowDown", shiftKey: true, bubbles: true });
      cards[Math.floor(share * cards.length)].dispatchEvent(key);
      return () => document.querySelector(".board").dataset.revision !== before;
    },
    open(tab) {
      [...document.querySelectorAll(".q-tab")].find((one) => one.innerText.startsWith(tab)).click();
      return () => document.querySelector(tab === "Plan" ? ".board" : ".note")?.checkVisibility();
    },
  };
  const [began, isShown] = [performance.now(), actions[action](argument)];
  while (!isShown()) await frame();
  await frame();
  return performance.now() - began;
}"""


def generated(path: Path) -> Path:
    draw = random.Random(1)
    ports = [["Port", "x", "y", "Delivery", "Pickup", "Earliest", "Latest"], ["Hub", 500, 500]]
    for port in range(200):
        place, loads = draw.choices(range(1000), k=2), draw.choices(range(20, 200), k=2)
        ports.append([f"Port {port}", *place, *loads, opens := draw.randrange(200), opens + 200])
    fleet = [["Class", "Count", "Capacity", "Speed", "Hire (USD/day)", "Fuel at sea (t/day)"]]
    fleet += [["Large", 12, 1800, 17, 9000, 30], ["Small", 12, 1000, 15, 6000, 18]]
    settings = [["Objective", "cost"], ["Fuel price", 600]]
    return workbook(path, Ports=ports, Fleet=fleet, Settings=settings)


def times_during_a_search(page) -> list[float]:
    press(page, "Solve")
    page.wait_for_selector(".totals")
    times = []
    while page.is_visible(".stop"):
        times += [page.evaluate(TIMED, ["open", tab]) for tab in ("Notes", "Plan")]
        time.sleep(0.2)
    return times


def times_of_changes(page) -> list[float]:
    """Each moves a call of the solved plan to the next ship, and is then undone."""
    times = []
    page.wait_for_selector(".status", state="hidden")
    for change in range(CHANGES):
        time.sleep(0.5)
        times.append(page.evaluate(TIMED, ["move", change / CHANGES]))
        time.sleep(0.5)
        with changing(page):
            press(page, "Undo")
    return times


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="*", type=Path)
    print("| Case | Calls | A change: median, ms | Slowest | During a search: median | Slowest |")
    print("|---|--:|--:|--:|--:|--:|")
    for file in parser.parse_args().files or [None]:
        with tempfile.TemporaryDirectory() as folder, browsing() as browser:
            path = file.resolve() if file else generated(Path(folder, "generated.xlsx"))
            with serving(Path(folder), path) as server:
                page = opened(browser, server.address)
                searching, changes = times_during_a_search(page), times_of_changes(page)
                calls = page.locator(".ship [data-work]").count()
        cells = [f"{of(times):.0f}" for times in (changes, searching) for of in (median, max)]
        print(f"| {path.stem} | {calls} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
