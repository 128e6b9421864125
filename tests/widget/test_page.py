"""The standalone page, and with it how the picture looks."""

import itertools
from xml.etree import ElementTree

import pytest

from tests.widget import frames
from tests.widget.hosts import by_test

expect = pytest.importorskip("playwright.sync_api", reason="needs playwright").expect

BOXES = "all => all.map(shape => shape.getBoundingClientRect().toJSON())"
# The contrast ratio of the least readable text, against the nearest painted background.
LEAST_CONTRAST = """(app) => {
  const light = (color) => {
    const [r, g, b] = color.match(/[\\d.]+/g).map((part) => ((part / 255 + 0.055) / 1.055) ** 2.4);
    return 0.2126 * r + 0.7152 * g + 0.0722 * b + 0.05;
  };
  const behind = (element) => {
    const color = getComputedStyle(element).backgroundColor;
    return color === "rgba(0, 0, 0, 0)" ? behind(element.parentElement) : color;
  };
  const texts = [...app.querySelectorAll("*")].filter(
    (element) => element.tagName !== "title" && element.firstChild?.nodeType === Node.TEXT_NODE,
  );
  return Math.min(...texts.map((element) => {
    const ink = getComputedStyle(element)[element instanceof SVGElement ? "fill" : "color"];
    const ratio = light(ink) / light(behind(element));
    return Math.max(ratio, 1 / ratio);
  }));
}"""


@pytest.fixture
def visit(page, tmp_path):
    def visit(tree):
        tree.to_html(tmp_path / "tree.html")
        page.goto((tmp_path / "tree.html").as_uri())
        expect(by_test(page, "node-0")).to_be_attached()

    yield visit
    assert not page.errors


def overlap(a, b):
    width = min(a["right"], b["right"]) - max(a["left"], b["left"])
    height = min(a["bottom"], b["bottom"]) - max(a["top"], b["top"])
    return width > 0 and height > 0


def inside(inner, outer):
    starts = all(inner[side] >= outer[side] for side in ("left", "top"))
    return starts and all(inner[side] <= outer[side] for side in ("right", "bottom"))


def test_it_can_be_inspected_offline_and_has_no_dead_controls(page, visit, tree):
    requests = []
    page.on("request", lambda request: requests.append(request.url))
    visit(tree)
    by_test(page, "label-3").click()
    expect(by_test(page, "histogram")).to_be_visible()
    expect(by_test(page, "threshold")).to_have_text("48000")
    expect(page.locator(":disabled, input:visible")).to_have_count(0)
    for name in ("prune", "undo", "report", "workbook", "tab-python", "tab-rows"):
        expect(by_test(page, name)).to_have_count(0)
    by_test(page, "tab-sql").click()
    by_test(page, "dialect").select_option("tsql")
    assert by_test(page, "code").text_content() == tree.to_sql("tsql")
    by_test(page, "names").click()
    assert by_test(page, "code").text_content() == tree.to_sql("tsql", names=True)
    assert requests == [page.url]


def test_markup_stays_text_in_the_page_and_in_the_svg(page, visit, df):
    markup = frames.MARKUP
    df = df.assign(plan=df.plan.replace("Basic", markup)).rename(columns={"plan": markup})
    visit(df.explain_cluster.fit(k=1).split(0, markup, [markup]).rename({0: markup + "\x01"}))
    expect(by_test(page, "categories")).to_contain_text(markup)
    expect(by_test(page, "rules")).to_contain_text(markup)
    expect(page.locator("img")).to_have_count(0)

    by_test(page, "node-1").click()
    with page.expect_download() as download:
        by_test(page, "download").click()
    picture = ElementTree.parse(download.value.path()).getroot()
    shapes = {shape.tag.rpartition("}")[2] for shape in picture.iter()}
    assert shapes == {"svg", "g", "rect", "path", "text", "title"}
    assert markup in "".join(picture.itertext())
    # It must need no style sheet.
    strands = [shape for shape in picture.iter() if "strand" in shape.get("class", "")]
    assert {shape.get("fill") for shape in strands} == {"none"}
    assert len({shape.get("stroke-opacity") for shape in strands}) == 1
    assert page.evaluate("window.hacked") is None


@pytest.mark.parametrize("leaves", [1, 3, 8, 13, 40])
def test_nothing_overlaps_or_is_cut_off(page, visit, leaves):
    visit(frames.many_leaves(leaves).rename({0: frames.LONG_NAME}))
    if leaves == 40:
        assert page.locator(".node.leaf").count() < 20
        by_test(page, "unfold-all").click()
    expect(page.locator(".node.leaf")).to_have_count(leaves)

    boxes = page.locator(".label, .knob, .card").evaluate_all(BOXES)
    assert not any(overlap(a, b) for a, b in itertools.combinations(boxes, 2))
    [picture] = page.get_by_role("tree").evaluate_all(BOXES)
    assert all(inside(box, picture) for box in boxes)
    cards, texts = (page.locator(f".leaf {part}").evaluate_all(BOXES) for part in (".card", "text"))
    assert all(any(inside(text, card) for card in cards) for text in texts)


@pytest.mark.parametrize("leaves", [6, 20])
def test_every_card_is_in_view_in_a_cell_beside_the_file_browser(page, visit, df, leaves):
    # At 1366 by 768, JupyterLab leaves an output 930 by 647 pixels. The page adds its padding.
    page.set_viewport_size({"width": 930 + 32, "height": 768})
    visit(
        frames.with_outcomes(df).explain_cluster.segment(
            leaves, outcomes=["churn", "spend"], effort="fast"
        )
    )
    [canvas] = by_test(page, "canvas").evaluate_all(BOXES)
    cards = page.locator(".leaf .card").evaluate_all(BOXES)
    assert len(cards) == leaves
    assert all(inside(card, canvas) for card in cards)
    assert cards[-1]["bottom"] - cards[0]["top"] < 647
    expect(page.locator(".picture.spread")).to_have_count(int(leaves == 6))


@pytest.mark.parametrize("width", [700, 1100])
def test_a_deep_tree_opens_on_its_largest_clusters_at_a_readable_size(page, visit, width):
    page.set_viewport_size({"width": width, "height": 950})
    tree = frames.chain(14)
    visit(tree)
    [canvas] = by_test(page, "canvas").evaluate_all(BOXES)
    for node in tree.nodes.query("is_leaf").rows.nlargest(2).index:
        assert inside(by_test(page, f"node-{node}").evaluate_all(BOXES)[0], canvas)
    sizes = "all => all.map(text => text.getAttribute('font-size') * text.getScreenCTM().a)"
    assert min(page.locator(".picture text").evaluate_all(sizes)) >= 9.95


def test_notes_and_skipped_columns_are_shown(page, visit, df):
    tree = df.assign(country="NZ").explain_cluster.segment(effort="fast")
    visit(tree)
    expect(by_test(page, "about")).to_contain_text(f"{tree.notes[0]} Skipped country")
    by_test(page, "about").click()
    expect(by_test(page, "notes").get_by_text("country: constant")).to_be_visible()


def test_branch_width_follows_rows(page, visit, tree):
    visit(tree)
    sum_widths = "all => all.reduce((sum, path) => sum + +path.getAttribute('stroke-width'), 0)"
    widths = [
        by_test(page, f"branch-{node}").locator("path").evaluate_all(sum_widths)
        for node in tree.nodes.index
    ]
    shares = [width / widths[0] for width in widths]
    assert shares == pytest.approx(list(tree.nodes.rows / 600), abs=0.002)


def test_pan_zoom_and_fit(page, visit, tree):
    visit(tree)
    card = by_test(page, "node-3")
    fitted = card.bounding_box()
    for _ in range(3):
        by_test(page, "zoom-in").click()
    zoomed = card.bounding_box()
    assert zoomed["width"] > 2 * fitted["width"]
    corner = by_test(page, "canvas").bounding_box()
    page.mouse.move(corner["x"] + 20, corner["y"] + 20)
    page.mouse.down()
    page.mouse.move(corner["x"] + 70, corner["y"] + 20, steps=5)
    page.mouse.up()
    assert card.bounding_box() == pytest.approx({**zoomed, "x": zoomed["x"] + 50}, abs=1)
    by_test(page, "fit").click()
    assert card.bounding_box() == pytest.approx(fitted, abs=1)


@pytest.mark.parametrize("scheme", ["light", "dark"])
def test_text_is_readable_in_each_theme(page, visit, tree, scheme):
    page.emulate_media(color_scheme=scheme)
    visit(tree)
    by_test(page, "node-1").click()
    app = by_test(page, "app")
    expect(app).to_have_attribute("data-theme", scheme)
    assert app.evaluate(LEAST_CONTRAST) >= 4.5

    other = "dark" if scheme == "light" else "light"
    page.evaluate(f"document.body.dataset.vscodeThemeKind = 'vscode-{other}'")
    expect(app).to_have_attribute("data-theme", other)


def test_a_narrow_cell_stacks_the_panel_under_the_tree(page, visit):
    page.set_viewport_size({"width": 360, "height": 800})
    visit(frames.many_leaves(8).rename({0: frames.LONG_NAME}))
    app, canvas, panel = (
        by_test(page, name).evaluate_all(BOXES)[0] for name in ("app", "canvas", "panel")
    )
    assert app["right"] <= 360
    assert panel["top"] >= canvas["bottom"]
    controls = page.locator("button:visible, input:visible").evaluate_all(BOXES)
    assert all(inside(control, app) for control in controls)
