"""The page in headless Chromium."""

import pytest

import cfp
from support.needs import needs_browser

pytestmark = needs_browser
COUNT_ORANGE = """canvas => {
  const pixels = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height).data;
  return pixels.filter((red, at) => at % 4 == 0 && red > 200 && pixels[at + 2] < 80).length;
}"""


def test_the_page_works_offline_names_what_is_pointed_at_and_prints(visit):
    evil = "</script><script>alert(1)</script>"
    matrix = [[1, 1, 0, 0], [1, 1, 0, 1], [0, 0, 1, 1], [0, 0, 1, 1]]
    routes = {"<img src=x onerror=alert(1)>": ["b", evil]}
    page = visit(
        cfp.solve(
            cfp.Instance(matrix, ["a", "b", "c", evil], ["p", "q", "r", *routes], routes=routes)
        )
    )
    assert page.inner_text(".verdict").startswith("Proven best")
    assert evil in page.inner_text(".cells")
    assert (
        page.eval_on_selector_all("img", "all => all.map(image => image.naturalWidth > 0)")
        == [True] * 2
    )
    for figure in ("#before", "#after"):
        canvas = page.locator(f"{figure} canvas")
        assert canvas.evaluate(COUNT_ORANGE) > 0
        box = canvas.bounding_box()
        canvas.hover(position={"x": box["width"] - 10, "y": box["height"] - 10})
        assert page.inner_text("#tip").splitlines() == [
            f"Machine {evil}, cell 2",
            f"Part {next(iter(routes))}, cell 2",
            "Inside its cell",
        ]
    assert page.pdf().startswith(b"%PDF")


@pytest.mark.long
def test_a_whole_factory_stays_light_and_zooms_to_single_entries(visit, tmp_path):
    instance, design = cfp.instances.planted(1000, 20_000, 50, within=0.4, between=0.004)
    page = visit(cfp.evaluate(instance, design))
    assert (tmp_path / "report.html").stat().st_size < 3_000_000
    assert page.locator("*").count() < 5000
    canvas = page.locator("#after canvas")
    for _ in range(4):
        canvas.click(position={"x": 500, "y": 300})
    assert canvas.evaluate("canvas => canvas.style.cursor") == "crosshair"
    canvas.hover(position={"x": 510, "y": 310})
    assert page.inner_text("#tip").startswith("Machine ")
    page.click("#after button")
    assert canvas.evaluate("canvas => canvas.style.cursor") == "zoom-in"
