"""Measuring what a page shows, on a laptop and on a phone."""

WIDTHS = 1366, 390

# Each text that is on screen, and whether all of it lies inside every box that would clip it sideways.
MEASURE = """
return [...document.querySelectorAll("td, dd, h2")].filter((cell) => cell.checkVisibility()).map((cell) => {
  const range = document.createRange();
  range.selectNodeContents(cell);
  const text = range.getBoundingClientRect();
  let isWhole = text.right <= innerWidth;
  for (let box = cell; box; box = box.parentElement) {
    const { left, right } = box.getBoundingClientRect();
    const clips = getComputedStyle(box).overflowX !== "visible";
    if (clips && (text.left < left - 1 || text.right > right + 1)) isWhole = false;
  }
  return [cell.closest("[id]").id, cell.textContent, isWhole];
});
"""
SIDEWAYS = "return [...document.querySelectorAll('html, main')].map(e => e.scrollWidth - e.clientWidth)"


def check_whole(page, places):
    """`places` has the texts that must show in full, by the id of the table or list that holds them."""
    wanted = {(place, text) for place, texts in places.items() for text in texts}
    cells = page.until(
        lambda: page.run(MEASURE), lambda cells: wanted <= {(at, text) for at, text, _ in cells}
    )
    cut = [(at, text) for at, text, is_whole in cells if (at, text) in wanted and not is_whole]
    assert (cut, page.run(SIDEWAYS)) == ([], [0, 0]), f"at {page.run('return innerWidth')} pixels, {cut}"
