"""Measure how quickly the workbench answers: python -m reports.workbench INSTANCE SCHEDULE."""

import os
import statistics
import sys
from pathlib import Path

from playwright.sync_api import Page

from reports.browser import browser_page, workbench
from reports.pages import head, rewrite, row

EDITS, FRAMES = 20, 60

TIME_AN_EDIT = """key => new Promise(done => {
  const began = performance.now(), painted = () => setTimeout(() => done(performance.now() - began));
  const observer = new MutationObserver(() => (observer.disconnect(), requestAnimationFrame(painted)));
  observer.observe(document.getElementById("figures"), { childList: true });
  document.getElementById("gantt").dispatchEvent(new KeyboardEvent("keydown", { key, shiftKey: true, bubbles: true }));
})"""
TIME_FRAMES = """async count => {
  const chart = document.querySelector("#gantt .rows"), times = [];
  for (let frame = 0; frame < count; frame++) {
    const began = performance.now(), deltaY = frame < count / 2 ? -1 : 1;
    chart.dispatchEvent(new WheelEvent("wheel", { deltaY, ctrlKey: true, clientX: 600, clientY: 400, view: window }));
    await new Promise(requestAnimationFrame);
    times.push(performance.now() - began);
  }
  return times;
}"""


def edit_times(page: Page) -> list[float]:
    """From the key that moves a round trip until the new figures and chart are painted, in milliseconds."""
    times = []
    page.locator("#gantt").focus()
    for _ in range(EDITS):
        page.keyboard.press("ArrowDown")
        page.wait_for_timeout(1000)
        times.append(page.evaluate(TIME_AN_EDIT, "ArrowRight"))
    return times


def main(instance: Path, schedule: Path) -> None:
    """Write the table."""
    load = os.getloadavg()[0]
    table = head("Shown", "Flights drawn", "Edit, median", "Edit, slowest", "Frame of a zoom, median")
    with workbench(instance, schedule) as address, browser_page(1600, 950) as page:
        page.goto(address)
        for shown, button in ("The week", 0), ("One day", 6):
            page.locator("#days button").nth(button).click()
            drawn, edits = page.locator("#gantt .bar").count(), edit_times(page)
            figures = statistics.median(edits), max(edits), statistics.median(page.evaluate(TIME_FRAMES, FRAMES))
            table += row(shown, f"{drawn:,}", *(f"{figure:.0f} ms" for figure in figures))
    table += f"\nThe load average before this run was {load:.1f}. Above 1, other programs were slowing it.\n"
    print(table)
    rewrite(Path(__file__).with_suffix(".md"), "times", table)


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
