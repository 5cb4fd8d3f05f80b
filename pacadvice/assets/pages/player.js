
// Shows a page's frames and follows their links. It knows no rules, and runs no search.

/**
 * @typedef {{label: string, to: string, kind: string, spot: Spot | null}} Link
 * @typedef {{addresses: string[], milliseconds: number, marks: number[]}} Track
 * @typedef {object} Frame
 * @property {string} caption
 * @property {string} status
 * @property {boolean} banner
 * @property {Side[]} sides
 * @property {Link[]} links
 * @property {string | null} previous
 * @property {string | null} next
 * @property {boolean} plays
 * @property {string | null} solves
 * @typedef {object} PageData
 * @property {string} start
 * @property {boolean} startsWhole
 * @property {Record<string, Frame>} frames
 * @property {Track[]} tracks
 * @property {Picture[]} pictures
 * @property {Record<string, string>} definitions
 */

const OFF_TRACK_MILLISECONDS = 600;

/** @type {Record<string, string>} */
const ARROW_KEYS = { ArrowUp: "N", ArrowDown: "S", ArrowRight: "E", ArrowLeft: "W" };

class Player {
  /**
   * @param {HTMLElement} root
   * @param {PageData} data
   */
  constructor(root, data) {
    this.root = root;
    this.data = data;
    this.isAlone = root.classList.contains("alone"); // then it has the document's keys and address
    this.pictures = new Pictures(find(root, "defs"), data.pictures, data.definitions);
    this.address = data.start;
    /** @type {Set<string>} */
    this.visited = new Set();
    this.closeUp = !data.startsWhole; // where the whole board is too fine
    /** @type {number | undefined} */
    this.timer = undefined;
    /** @type {SideView[]} */
    this.views = [];
    /** @type {HTMLInputElement | null} */
    this.slider = root.querySelector("input");
    root.classList.add("ready");
    this.listen();
    this.go(this.isAlone ? this.linkedAddress() : data.start);
  }

  get frame() {
    return this.data.frames[this.address];
  }

  get track() {
    return this.data.tracks.find((track) => track.addresses.includes(this.address));
  }

  /** Returns the frame that the document's address names, or else the nearest that the page holds. */
  linkedAddress() {
    const parts = location.hash.slice(1).split("&");
    while (parts.length && !Object.hasOwn(this.data.frames, parts.join("&"))) parts.pop();
    return parts.join("&") || this.data.start;
  }

  /**
   * @param {-1 | 1} step
   * @returns {string | null}
   */
  neighbour(step) {
    const addresses = this.track?.addresses;
    if (addresses) return addresses[addresses.indexOf(this.address) + step] ?? null;
    return step < 0 ? this.frame.previous : this.frame.next;
  }

  listen() {
    this.root.addEventListener("click", (event) => {
      const button = event.target instanceof Element && event.target.closest("button");
      if (button) this.press(button);
    });
    this.slider?.addEventListener("input", () => this.go(this.track?.addresses[Number(this.slider?.value)]));
    (this.isAlone ? document.documentElement : this.root).addEventListener("keydown", (event) => {
      if (!(event.ctrlKey || event.metaKey || event.altKey) && this.handleKey(event)) event.preventDefault();
    });
    let width = this.root.clientWidth;
    addEventListener("resize", () => {
      if (width !== this.root.clientWidth || this.root.querySelector(".spot")) this.draw();
      width = this.root.clientWidth;
    });
    if (this.isAlone) addEventListener("hashchange", () => this.go(this.linkedAddress()));
  }

  /** @param {HTMLButtonElement} button */
  press(button) {
    const { to, layer } = button.dataset;
    if (to) {
      this.go(to);
      if (this.root.getBoundingClientRect().top < 0) this.root.scrollIntoView(); // on a phone the board is far above
    } else if (layer) {
      button.ariaPressed = String(!this.root.classList.toggle(`no-${layer}`));
    } else if (button.matches(".close-up")) {
      this.closeUp = button.ariaPressed !== "true";
      this.draw();
    } else if (button.matches(".play")) {
      this.togglePlaying();
    } else {
      this.go(this.neighbour(button.matches(".next") ? 1 : -1));
    }
  }

  /**
   * Returns whether the key meant something.
   * @param {KeyboardEvent} event
   */
  handleKey(event) {
    const { key, target } = event;
    const { links } = this.frame;
    const moves = links.filter((link) => link.kind === "move" && link.spot);
    const addresses = this.track?.addresses ?? [];
    if ((key === " " || key === "Enter") && target instanceof Element && target.matches("button, a")) return false;
    if (key in ARROW_KEYS && moves.length) {
      this.go(moves.find((link) => link.spot?.direction === ARROW_KEYS[key])?.to);
    } else if (["ArrowLeft", ",", "PageUp"].includes(key)) {
      this.go(this.neighbour(-1));
    } else if (["ArrowRight", ".", "PageDown"].includes(key)) {
      this.go(this.neighbour(1));
    } else if (key === "Home" || key === "End") {
      this.go(addresses.at(key === "Home" ? 0 : -1));
    } else if (key === "Escape" || key === "Enter") {
      this.go(links.find((link) => link.kind === (key === "Enter" ? "main" : "back"))?.to);
    } else if (key === " " && this.slider) {
      this.togglePlaying();
    } else {
      const layer = /^\d$/.test(key) && this.root.querySelectorAll("[data-layer]")[Number(key) - 1];
      if (!(layer instanceof HTMLButtonElement)) return false;
      this.press(layer);
    }
    return true;
  }

  /** @param {string | null | undefined} address */
  go(address) {
    if (!address) return;
    this.pause();
    this.show(address);
    if (this.frame.plays) this.playOn();
  }

  togglePlaying() {
    if (this.timer !== undefined) {
      this.pause();
      return;
    }
    this.show(this.neighbour(1) ?? this.track?.addresses[0] ?? this.address);
    this.playOn();
  }

  playOn() {
    const next = this.neighbour(1);
    if (!next) {
      this.pause();
      return;
    }
    this.root.classList.add("playing");
    this.timer = setTimeout(() => {
      this.show(next);
      this.playOn();
    }, this.track?.milliseconds ?? OFF_TRACK_MILLISECONDS);
  }

  pause() {
    clearTimeout(this.timer);
    this.timer = undefined;
    this.root.classList.remove("playing");
  }

  /** @param {string} address */
  show(address) {
    const hasMoved = address !== this.address;
    this.address = address;
    this.visited.add(address);
    this.draw();
    if (this.isAlone && hasMoved) this.remember(address);
  }

  /** @param {string} address */
  remember(address) {
    try {
      history.replaceState(null, "", `#${address}`);
    } catch {
      // A sandboxed frame has no address to keep, and Safari limits how often it may change.
    }
  }

  draw() {
    const { frame, root } = this;
    const hadFocus = root.contains(document.activeElement);
    find(root, ".status").textContent = frame.status;
    const caption = find(root, ".caption");
    caption.textContent = frame.caption;
    caption.classList.toggle("banner", frame.banner);
    this.drawSides();
    this.drawLinks();
    this.drawTransport();
    for (const jump of root.querySelectorAll(".jumps button")) {
      const to = jump.getAttribute("data-to");
      if (to === frame.solves) jump.classList.add("solved");
      jump.ariaCurrent = `${this.address}&`.startsWith(`${to}&`) ? "true" : null;
    }
    // The button that had the focus may be gone or disabled, and the keys must still work.
    if (hadFocus && !root.querySelector(":focus:enabled")) root.focus({ preventScroll: true });
  }

  drawSides() {
    const holder = find(this.root, ".sides");
    const { sides } = this.frame;
    while (holder.children.length < sides.length) holder.append(holder.children[0].cloneNode(true));
    while (holder.children.length > sides.length) holder.lastElementChild?.remove();
    this.views = Array.from(holder.children, (side) => new SideView(/** @type {HTMLElement} */ (side), this.pictures));
    const isTooFine = this.views[0].isTooFine(sides[0]);
    const closeUp = isTooFine && this.closeUp;
    this.views.forEach((view, index) => view.show(sides[index], closeUp));
    const button = find(this.root, ".close-up");
    button.hidden = !isTooFine;
    button.ariaPressed = String(closeUp);
  }

  drawLinks() {
    const buttons = this.frame.links.map((link) => {
      const button = document.createElement("button");
      button.dataset.to = link.to;
      const player = this.frame.sides[0].player;
      if (link.spot && player) {
        const spot = /** @type {HTMLButtonElement} */ (button.cloneNode());
        Object.assign(spot, { className: "spot", ariaLabel: link.label, title: link.label, tabIndex: -1 });
        this.views[0].place(spot, link.spot, player[2]);
      }
      button.textContent = link.label;
      button.classList.add(link.kind);
      button.classList.toggle("tried", this.visited.has(link.to));
      return button;
    });
    find(this.root, ".links").replaceChildren(...buttons);
  }

  drawTransport() {
    const { slider, track } = this;
    if (!slider) return;
    const last = track ? track.addresses.length - 1 : 0;
    find(this.root, ".previous").toggleAttribute("disabled", !this.neighbour(-1));
    find(this.root, ".next").toggleAttribute("disabled", !this.neighbour(1));
    find(this.root, ".play").toggleAttribute("disabled", !last && !this.neighbour(1));
    find(this.root, ".transport").hidden = !(last || this.neighbour(1) || this.neighbour(-1));
    find(this.root, ".timeline").hidden = !last;
    slider.max = String(last);
    slider.value = String(track?.addresses.indexOf(this.address) ?? 0);
    slider.ariaValueText = this.frame.status;
    const marks = (track?.marks ?? []).map((index) => {
      const mark = document.createElement("span");
      mark.style.left = `${(100 * index) / Math.max(1, last)}%`;
      return mark;
    });
    find(this.root, ".marks").replaceChildren(...marks);
  }
}

/** @param {HTMLElement} root */
async function start(root) {
  if (typeof DecompressionStream === "undefined") {
    find(root, ".status").textContent = "This browser is too old to play the page, so it shows one picture.";
    return;
  }
  const bytes = Uint8Array.from(atob(find(root, "script").textContent ?? ""), (letter) => letter.charCodeAt(0));
  const text = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"));
  new Player(root, await new Response(text).json());
}

for (const root of document.querySelectorAll("section.player")) start(/** @type {HTMLElement} */ (root));
