"""Take the README's pictures, of the synthetic example: python -m reports.pictures."""

import tempfile
from pathlib import Path

from playwright.sync_api import Page

import schedgen
from reports.browser import browser_page, workbench
from schedgen.formats.instance.example import write_example

HERE = Path(__file__).parent


def click(page: Page, name: str) -> None:
    """The button whose name starts so."""
    page.get_by_role("button", name=name).first.click()


def picture_report(plan: Path) -> None:
    """Its top, down to the end of Sunday's chart."""
    with browser_page(1200, 900) as page:
        page.goto((plan / "report.html").as_uri())
        click(page, "Sun")
        page.mouse.move(0, 0)
        bottom = page.evaluate("(scrollTo(0, 0), document.getElementById('gantt').getBoundingClientRect().bottom)")
        page.screenshot(
            path=HERE / "report.png", full_page=True, clip={"x": 0, "y": 0, "width": 1200, "height": bottom + 8}
        )


def picture_workbench(instance: Path) -> None:
    """Sunday of the baseline, with one round trip locked, and another moved into the next."""
    with workbench(instance) as address, browser_page(1440, 860) as page:
        page.goto(address)
        click(page, "Sun")
        page.locator("#gantt").focus()
        for key in "ArrowDown", "l", "ArrowDown", "ArrowDown":
            page.keyboard.press(key)
            page.wait_for_timeout(1000)
        page.get_by_role("tab", name="Spilled").click()
        chosen = page.locator("#gantt .chosen").first.bounding_box()
        assert chosen
        x, y = chosen["x"] + chosen["width"] / 2, chosen["y"] + chosen["height"] / 2
        page.mouse.move(x, y)
        page.mouse.down()
        page.mouse.move(x + 50, y, steps=2)
        page.mouse.up()
        page.mouse.move(0, 0)
        page.wait_for_selector("#status.bad")
        page.wait_for_timeout(1000)
        page.screenshot(path=HERE / "workbench.png")


def main() -> None:
    """Both pictures."""
    with tempfile.TemporaryDirectory() as folder:
        instance = Path(folder, "myweek.xlsx")
        write_example(instance)
        picture_workbench(instance)
        picture_report(schedgen.solve(schedgen.read_instance(instance), workers=1).write(Path(folder, "plan")))


if __name__ == "__main__":
    main()
