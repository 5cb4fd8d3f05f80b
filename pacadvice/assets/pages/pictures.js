// Shows a page's pictures, which the window's own drawing code has made.
/* exported Pictures, SideView */

/**
 * @typedef {[width: number, height: number, markup: string]} Picture
 * @typedef {[x: number, y: number, cell: number]} Place
 * @typedef {{x: number, y: number, direction: string}} Spot
 * @typedef {{board: number, panels: number[], title: string, player: Place | null}} Side
 */

const TARGET = 44; // pixels across, for a finger
const SMALLEST_CELL = 20; // pixels; a board with smaller cells begins as a close-up
const CLOSE_UP_CELL = 28;
const GLIDE_MILLISECONDS = 180;

/** @type {Record<string, [number, number]>} */
const DIRECTIONS = { N: [0, -1], S: [0, 1], E: [1, 0], W: [-1, 0], "-": [0, 0] };

/**
 * Returns the element that a selector must find.
 * @param {Element} parent
 * @param {string} selector
 * @returns {HTMLElement}
 */
function find(parent, selector) {
  const found = parent.querySelector(selector);
  if (!found) throw new Error(`The page has no ${selector}.`);
  return /** @type {HTMLElement} */ (found);
}

/** The pictures of one player. A definition enters the document only when a picture first needs it. */
class Pictures {
  /**
   * @param {Element} holder
   * @param {Picture[]} pictures
   * @param {Record<string, string>} definitions
   */
  constructor(holder, pictures, definitions) {
    this.holder = holder;
    this.pictures = pictures;
    this.definitions = definitions;
  }

  /** @param {string} markup */
  define(markup) {
    for (const [, id] of markup.matchAll(/(?:href="|url\()#([\w-]+)/g)) {
      if (Object.hasOwn(this.definitions, id) && !document.getElementById(id)) {
        this.holder.insertAdjacentHTML("beforeend", this.definitions[id]);
        this.define(this.definitions[id]);
      }
    }
  }

  /**
   * @param {number} index
   * @returns {SVGSVGElement}
   */
  element(index) {
    const [width, height, markup] = this.pictures[index];
    this.define(markup);
    const svg = document.createElementNS("http://www.w3.org/2000/svg", "svg");
    svg.setAttribute("viewBox", `0 0 ${width} ${height}`);
    svg.innerHTML = markup;
    return svg;
  }
}

/** A board and its panels. */
class SideView {
  /**
   * @param {HTMLElement} root
   * @param {Pictures} pictures
   */
  constructor(root, pictures) {
    this.root = root;
    this.pictures = pictures;
    this.board = find(root, ".board");
  }

  /**
   * Whether the whole board would be too small to make out.
   * @param {Side} side
   */
  isTooFine(side) {
    const [width] = this.pictures.pictures[side.board];
    return side.player !== null && (side.player[2] * this.board.clientWidth) / width < SMALLEST_CELL;
  }

  /**
   * @param {Side} side
   * @param {boolean} closeUp
   */
  show(side, closeUp) {
    const before = this.figurePlaces();
    const svg = this.pictures.element(side.board);
    svg.setAttribute("aria-label", "The board");
    if (side.player) svg.setAttribute("role", "img");
    if (side.player && closeUp) this.crop(svg, side.player);
    find(this.root, "h2").textContent = side.title;
    this.board.replaceChildren(svg);
    find(this.root, ".panels").replaceChildren(...side.panels.map((index) => this.pictures.element(index)));
    if (side.player) this.glide(before, side.player[2]);
  }

  /**
   * @param {SVGSVGElement} svg
   * @param {Place} player
   */
  crop(svg, [x, y, cell]) {
    const whole = svg.viewBox.baseVal;
    const width = Math.min(whole.width, (cell * this.board.clientWidth) / CLOSE_UP_CELL);
    const height = Math.min(whole.height, 0.85 * width);
    const left = Math.max(0, Math.min(whole.width - width, x - width / 2));
    const top = Math.max(0, Math.min(whole.height - height, y - height / 2));
    svg.setAttribute("viewBox", `${left} ${top} ${width} ${height}`);
  }

  /** @returns {DOMMatrix[]} */
  figurePlaces() {
    const sprites = /** @type {NodeListOf<SVGUseElement>} */ (this.board.querySelectorAll(".figure > use:first-child"));
    return Array.from(sprites, (sprite) => DOMMatrix.fromMatrix(sprite.transform.baseVal.consolidate()?.matrix));
  }

  /**
   * Lets each figure that has moved by one cell slide there.
   * @param {DOMMatrix[]} before
   * @param {number} cell
   */
  glide(before, cell) {
    const after = this.figurePlaces();
    if (after.length !== before.length || matchMedia("(prefers-reduced-motion: reduce)").matches) return;
    this.board.querySelectorAll(".figure:has(use)").forEach((figure, index) => {
      const [x, y] = [before[index].e - after[index].e, before[index].f - after[index].f];
      if (Math.hypot(x, y) < 1.5 * cell) {
        figure.animate({ transform: [`translate(${x}px, ${y}px)`, "none"] }, GLIDE_MILLISECONDS);
      }
    });
  }

  /**
   * Lays a button over the board, far enough from its point to keep clear of those in the other directions.
   * @param {HTMLElement} button
   * @param {Spot} spot
   * @param {number} cell
   */
  place(button, spot, cell) {
    const matrix = this.board.querySelector("svg")?.getScreenCTM();
    if (!matrix) return;
    const [point, corner] = [new DOMPoint(spot.x, spot.y).matrixTransform(matrix), this.board.getBoundingClientRect()];
    const [across, down] = DIRECTIONS[spot.direction];
    const reach = Math.max(cell * matrix.a, 0.8 * TARGET);
    const left = point.x - corner.x + across * reach;
    button.style.left = `${Math.max(TARGET / 2, Math.min(corner.width - TARGET / 2, left))}px`;
    button.style.top = `${point.y - corner.y + down * reach}px`;
    this.board.append(button);
  }
}
