// Shows a page's boards, which the window's own drawing code has made.
/* exported Boards, Pieces, children */

/**
 * @typedef {[x: number, y: number, cell: number]} Place
 * @typedef {[x: number, y: number, radius: number, to: string]} Target
 * @typedef {{name: string, board: number, panels: number[], focus: Place | null, targets: Target[]}} Side
 */

const FINGER = 26; // pixels from the middle of a mark, within which a tap counts as on it
const SMALLEST_CELL = 15; // pixels; a board with smaller cells begins as a close-up
const CLOSE_UP_CELL = 28;
const GLIDE_MILLISECONDS = 180;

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

/**
 * Gives an element so many children, as copies of its first.
 * @param {HTMLElement} holder
 * @param {number} count
 * @returns {HTMLElement[]}
 */
function children(holder, count) {
  while (holder.children.length < count) holder.append(holder.children[0].cloneNode(true));
  while (holder.children.length > count) holder.lastElementChild?.remove();
  return /** @type {HTMLElement[]} */ (Array.from(holder.children));
}

/** The boards and panels of one player, as markup. A definition enters the document when it is first needed. */
class Pieces {
  /**
   * @param {Element} holder
   * @param {string[]} pieces
   * @param {Record<string, string>} definitions
   */
  constructor(holder, pieces, definitions) {
    this.holder = holder;
    this.pieces = pieces;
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

  /** @param {number} index */
  markup(index) {
    this.define(this.pieces[index]);
    return this.pieces[index];
  }
}

/** The one or two boards of a frame. */
class Boards {
  /**
   * @param {HTMLElement} root
   * @param {Pieces} pieces
   */
  constructor(root, pieces) {
    this.root = root;
    this.pieces = pieces;
    /** @type {Side[]} */
    this.sides = [];
  }

  /**
   * Returns whether the whole board is too small for a finger, and whether a close-up is shown.
   * @param {Side[]} sides
   * @param {boolean | null} wantsCloseUp null leaves it to the size of the cells
   */
  show(sides, wantsCloseUp) {
    const before = this.figurePlaces();
    this.sides = sides;
    children(this.root, sides.length).forEach((figure, index) => {
      find(figure, "figcaption").textContent = sides[index].name;
      find(figure, ".board").innerHTML = this.pieces.markup(sides[index].board);
    });
    const { focus } = sides[0];
    const pictures = this.pictures();
    if (!focus) return { isFine: false, isCloseUp: false };
    const { width, height } = pictures[0].viewBox.baseVal;
    const [across, down] = [this.root.clientWidth / width, this.root.clientHeight / height];
    const isPair = sides.length > 1;
    this.root.classList.toggle("stacked", isPair && Math.min(across, down / 2) > Math.min(across / 2, down));
    if (isPair) pictures.forEach((picture) => picture.setAttribute("preserveAspectRatio", "xMidYMin")); // by its name
    const box = pictures[0].getBoundingClientRect();
    const cell = focus[2] * Math.min(box.width / width, box.height / height);
    const isFine = cell < CLOSE_UP_CELL - 4;
    const isCloseUp = isFine && (wantsCloseUp ?? cell < SMALLEST_CELL);
    if (isCloseUp) pictures.forEach((picture, index) => this.crop(picture, sides[index].focus ?? focus));
    this.glide(before, focus[2]);
    return { isFine, isCloseUp };
  }

  pictures() {
    return /** @type {SVGSVGElement[]} */ (Array.from(this.root.querySelectorAll(".board > svg")));
  }

  /**
   * @param {SVGSVGElement} picture
   * @param {Place} focus
   */
  crop(picture, [x, y, cell]) {
    const [whole, box] = [picture.viewBox.baseVal, picture.getBoundingClientRect()];
    const pixels = Math.min(CLOSE_UP_CELL, box.height / 5); // two cells each way are always in view
    const width = Math.min(whole.width, (cell * box.width) / pixels);
    const height = Math.min(whole.height, (cell * box.height) / pixels);
    const left = Math.max(0, Math.min(whole.width - width, x - width / 2));
    const top = Math.max(0, Math.min(whole.height - height, y - height / 2));
    picture.setAttribute("viewBox", `${left} ${top} ${width} ${height}`);
    for (const tag of /** @type {NodeListOf<SVGGElement>} */ (picture.querySelectorAll(".tag"))) {
      const own = tag.getBoundingClientRect();
      const isWhole = own.left >= box.left && own.right <= box.right && own.top >= box.top && own.bottom <= box.bottom;
      if (!isWhole) tag.remove(); // half of a number would be misread
    }
  }

  /**
   * Returns where the mark under a pointer leads. Marks may lie closer than a finger is wide, so the nearest counts.
   * @param {MouseEvent} event
   */
  targetOf({ clientX, clientY, target }) {
    const index = this.pictures().findIndex((picture) => target instanceof Node && picture.contains(target));
    const matrix = this.pictures()[index]?.getScreenCTM();
    if (!matrix) return undefined;
    const marks = this.sides[index].targets.map(([x, y, radius, to]) => {
      const distance = Math.hypot(matrix.a * x + matrix.e - clientX, matrix.d * y + matrix.f - clientY);
      return { distance, to, isNear: distance <= Math.max(FINGER, 1.5 * radius * matrix.a) };
    });
    return marks.filter((mark) => mark.isNear).sort((one, other) => one.distance - other.distance)[0]?.to;
  }

  /** @returns {SVGUseElement[]} */
  figures() {
    return Array.from(this.root.querySelectorAll(".figure > use:first-child"));
  }

  figurePlaces() {
    return this.figures().map((sprite) => {
      const matrix = sprite.transform.baseVal.getItem(0).matrix;
      return [matrix.e, matrix.f];
    });
  }

  /**
   * Lets each figure that has moved by one cell slide there.
   * @param {number[][]} before
   * @param {number} cell
   */
  glide(before, cell) {
    const after = this.figurePlaces();
    if (after.length !== before.length || matchMedia("(prefers-reduced-motion: reduce)").matches) return;
    this.figures().forEach((sprite, index) => {
      const [x, y] = [before[index][0] - after[index][0], before[index][1] - after[index][1]];
      if ((x || y) && Math.hypot(x, y) < 1.5 * cell) {
        sprite.parentElement?.animate({ transform: [`translate(${x}px, ${y}px)`, "none"] }, GLIDE_MILLISECONDS);
      }
    });
  }
}
