// The body of a function that returns each text, in HTML or SVG, that cannot be read, with the reason.

const SLACK = 1; // pixels, for rounding
const root = document.documentElement;

const box = (left, top, width, height) => ({ left, top, right: left + width, bottom: top + height });
const holdsAcross = (outer, inner) => inner.left >= outer.left - SLACK && inner.right <= outer.right + SLACK;
const holdsDown = (outer, inner) => inner.top >= outer.top - SLACK && inner.bottom <= outer.bottom + SLACK;
const holds = (outer, inner) => holdsAcross(outer, inner) && holdsDown(outer, inner);
const hasArea = ({ left, top, right, bottom }) => right - left > SLACK && bottom - top > SLACK;
const common = (one, other) => ({
  left: Math.max(one.left, other.left),
  top: Math.max(one.top, other.top),
  right: Math.min(one.right, other.right),
  bottom: Math.min(one.bottom, other.bottom),
});

/** Returns a box for each line. A font's own box is far taller than its letters. */
function linesOf(node) {
  const range = document.createRange();
  range.selectNodeContents(node);
  const lines = [...range.getClientRects()].filter(hasArea);
  return lines.map(({ x, y, width, height }) => box(x, y + 0.25 * height, width, 0.55 * height));
}

/** Returns the box to which an SVG group is clipped, if it is. */
function clipOf(group) {
  const id = group.getAttribute("clip-path")?.slice("url(#".length, -1);
  if (!id) return null;
  const { x, y, width, height } = document.getElementById(id).firstElementChild;
  const { a, d, e, f } = group.getScreenCTM();
  return box(a * x.baseVal.value + e, d * y.baseVal.value + f, a * width.baseVal.value, d * height.baseVal.value);
}

/** Returns all that scrolling can bring into view. A bar that is fixed at the bottom covers the document's end. */
function documentArea() {
  const bars = [...document.querySelectorAll("div")].filter((one) => getComputedStyle(one).position === "fixed");
  const covered = Math.max(0, ...bars.map((bar) => bar.offsetHeight));
  return box(-scrollX, -scrollY, root.clientWidth, root.scrollHeight - covered);
}

/**
 * Follows a line out through the elements round it. Returns its fault, or else the part of it that is now in
 * sight, and the fixed or sticky element that carries it over other text.
 */
function inspect(line, parent, area) {
  let [reach, seen, layer] = [line, line, null];
  for (let element = parent; element !== root; element = element.parentElement) {
    const { overflowX, overflowY, position } = getComputedStyle(element);
    const { scrollLeft, scrollTop, scrollWidth, scrollHeight, clientLeft, clientTop, clientWidth, clientHeight } = element;
    const scrolls = /auto|scroll/.test(overflowX + overflowY);
    const { x, y, width, height } = element.getBoundingClientRect();
    const inside = scrolls ? box(x + clientLeft, y + clientTop, clientWidth, clientHeight) : box(x, y, width, height);
    const outline = clipOf(element) ?? inside;
    const isCutting = element.matches("button, td, th, svg, [clip-path]");
    if ((isCutting || /hidden|clip/.test(overflowX)) && !holdsAcross(outline, reach)) return { fault: "is cut" };
    if ((isCutting || /hidden|clip/.test(overflowY)) && !holdsDown(outline, reach)) return { fault: "is cut" };
    if (scrolls) {
      const content = box(inside.left - scrollLeft, inside.top - scrollTop, scrollWidth, scrollHeight);
      if (!holds(content, reach)) return { fault: "cannot be reached" };
      if (clientHeight < line.bottom - line.top) return { fault: "is cut" };
      [reach, seen] = [outline, common(seen, outline)];
    }
    if (position === "fixed" || position === "sticky") layer ??= element;
    if (position === "fixed") area = box(0, 0, innerWidth, innerHeight);
  }
  return holds(area, reach) ? { seen, layer } : { fault: "cannot be reached" };
}

// Text that is drawn through <use> has no box of its own, so a copy takes its place.
for (const use of document.querySelectorAll("use:not(defs *)")) {
  const original = document.querySelector(use.href.baseVal);
  if (!original.querySelector("text")) continue;
  const copy = original.cloneNode(true);
  copy.removeAttribute("id");
  for (const { name, value } of use.attributes) if (name !== "xlink:href") copy.setAttribute(name, value);
  use.replaceWith(copy);
}

const [area, faults, readable] = [documentArea(), new Set(), []];
const nodes = document.createTreeWalker(document.body, NodeFilter.SHOW_TEXT);
while (nodes.nextNode()) {
  const [parent, text] = [nodes.currentNode.parentElement, nodes.currentNode.data.trim()];
  if (!text || parent.closest("defs") || !parent.checkVisibility({ visibilityProperty: true })) continue;
  for (const line of linesOf(nodes.currentNode)) {
    const { fault, seen, layer } = inspect(line, parent, area);
    const under = !fault && readable.find((other) => other.layer === layer && hasArea(common(other.seen, seen)));
    if (fault || under) faults.add(`“${text}” ${fault ?? `overlaps “${under.text}”`}`);
    else readable.push({ text, seen, layer });
  }
}
return [...faults];
