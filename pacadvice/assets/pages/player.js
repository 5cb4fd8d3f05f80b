// Shows a page's frames and follows their links. It knows no rules, and runs no search.

/**
 * @typedef {{label: string, to: string, kind: string, direction: string, fails: boolean}} Link
 * @typedef {{addresses: string[], milliseconds: number, marks: number[]}} Track
 * @typedef {object} Frame
 * @property {string} caption
 * @property {string} status
 * @property {boolean} banner
 * @property {Side[]} sides
 * @property {Link[]} links
 * @property {string | null} previous
 * @property {string | null} next
 * @property {string | null} beside
 * @property {boolean} plays
 * @property {boolean} needs_whole_board
 * @property {string | null} solves
 * @typedef {object} PageData
 * @property {string} start
 * @property {Record<string, Frame>} frames
 * @property {Track[]} tracks
 * @property {string[]} tallies
 * @property {string} storageKey
 * @property {string[]} pieces
 * @property {Record<string, string>} definitions
 */

const OFF_TRACK_MILLISECONDS = 600;
const DOUBLE_TAP_MILLISECONDS = 400;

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
    this.pieces = new Pieces(find(root, "defs"), data.pieces, data.definitions);
    this.boards = new Boards(find(root, ".boards"), this.pieces);
    this.solved = new SolvedPuzzles(data.storageKey);
    this.address = data.start;
    /** @type {Set<string>} */
    this.visited = new Set();
    /** @type {boolean | null} */
    this.wantsCloseUp = null;
    /** @type {number | undefined} */
    this.timer = undefined;
    this.deafUntil = 0;
    /** @type {HTMLInputElement | null} */
    this.slider = root.querySelector("input");
    // A player that is alone has the document's keys and address.
    this.bar = root.classList.contains("alone") ? new AddressBar((address) => this.open(address)) : null;
    root.classList.add("ready");
    this.keepRoomForCaptions();
    this.listen();
    this.open(this.bar?.address ?? "");
  }

  get frame() {
    return this.data.frames[this.address];
  }

  /** The address of this frame on its track. */
  get place() {
    return this.frame.beside ?? this.address;
  }

  get track() {
    return this.data.tracks.find((track) => track.addresses.includes(this.place));
  }

  /**
   * @param {-1 | 1} step
   * @returns {string | null}
   */
  neighbour(step) {
    const addresses = this.track?.addresses;
    if (addresses) return addresses[addresses.indexOf(this.place) + step] ?? null;
    return step < 0 ? this.frame.previous : this.frame.next;
  }

  // Input.

  listen() {
    this.root.addEventListener("click", (event) => this.handleClick(event));
    this.boards.root.addEventListener("mousemove", (event) => {
      this.boards.root.style.cursor = this.boards.targetOf(event) ? "pointer" : "";
    });
    this.slider?.addEventListener("input", () => this.go(this.track?.addresses[Number(this.slider?.value)]));
    (this.bar ? document.documentElement : this.root).addEventListener("keydown", (event) => {
      if (!(event.ctrlKey || event.metaKey || event.altKey) && this.handleKey(event)) event.preventDefault();
    });
    new ResizeObserver(() => this.drawBoards()).observe(this.boards.root);
  }

  /** @param {MouseEvent} event */
  handleClick(event) {
    const isByPointer = event.detail > 0;
    const control = event.target instanceof Element && event.target.closest("button, [data-to]");
    const to = control ? control.getAttribute("data-to") : this.boards.targetOf(event);
    // The second half of a double tap would meet the next frame's buttons.
    if (to && isByPointer && event.timeStamp < this.deafUntil) return;
    if (to && isByPointer && control && control.matches(".others *")) {
      this.deafUntil = event.timeStamp + DOUBLE_TAP_MILLISECONDS;
    }
    if (to) this.follow(to, Boolean(control && control.matches(".jumps *, tr")));
    else if (control) this.press(control);
    if (control && isByPointer) this.root.focus({ preventScroll: true }); // so that Enter takes what is highlighted
  }

  /** @param {Element} button */
  press(button) {
    const layer = button.getAttribute("data-layer");
    if (layer) {
      button.setAttribute("aria-pressed", String(!this.root.classList.toggle(`no-${layer}`)));
    } else if (button.matches(".close-up")) {
      this.wantsCloseUp = button.getAttribute("aria-pressed") !== "true";
      this.drawBoards();
    } else if (button.matches(".more")) {
      find(this.root, ".reading").scrollIntoView();
    } else if (button.matches(".play")) {
      this.togglePlaying();
    } else if (button.matches(".previous, .next")) {
      this.go(this.neighbour(button.matches(".next") ? 1 : -1));
    }
  }

  /**
   * Returns whether the key meant something.
   * @param {KeyboardEvent} event
   */
  handleKey({ key, target }) {
    const { links } = this.frame;
    const moves = links.filter((link) => link.direction);
    if ((key === " " || key === "Enter") && target instanceof Element && target.matches("button, a")) return false;
    if (key === "Enter" && target instanceof Element && target.matches("[data-to]")) {
      this.follow(target.getAttribute("data-to"), true);
    } else if (key in ARROW_KEYS && (moves.length || !this.slider)) {
      this.follow(moves.find((link) => link.direction === ARROW_KEYS[key])?.to);
    } else if (["ArrowLeft", ",", "PageUp"].includes(key) && this.slider) {
      this.go(this.neighbour(-1));
    } else if (["ArrowRight", ".", "PageDown"].includes(key) && this.slider) {
      this.go(this.neighbour(1));
    } else if ((key === "Home" || key === "End") && this.slider) {
      this.go(this.track?.addresses.at(key === "Home" ? 0 : -1));
    } else if (key === "Escape" || key === "Enter") {
      this.follow(links.find((link) => link.kind === (key === "Enter" ? "main" : "back"))?.to);
    } else if (key === " " && this.slider) {
      this.togglePlaying();
    } else {
      const layer = /^\d$/.test(key) && this.root.querySelectorAll("[data-layer]")[Number(key) - 1];
      if (!layer) return false;
      this.press(layer);
    }
    return true;
  }

  // Going from frame to frame.

  /**
   * Shows the frame that the document's address names, or else the nearest that the page holds.
   * @param {string} wanted
   */
  open(wanted) {
    const parts = wanted.split("&");
    while (parts.length && !Object.hasOwn(this.data.frames, parts.join("&"))) parts.pop();
    const address = parts.join("&") || this.data.start;
    this.pause();
    this.show(address, wanted && address !== wanted ? `This page has no “${wanted}”, so it shows “${address}”.` : "");
    if (this.frame.plays) this.playOn();
  }

  /**
   * Follows a link. One that opens another kind of view is a new entry of the browser's history.
   * @param {string | null | undefined} address
   * @param {boolean} isJump
   */
  follow(address, isJump = false) {
    if (!address) return;
    const [from, link] = [this.address, this.frame.links.find((one) => one.to === address)];
    const isTarget = !link && this.frame.sides.some((side) => side.targets.some(([, , , to]) => to === address));
    const opens = isJump || isTarget || (link && this.slider && ["forbidden", "main", "plain"].includes(link.kind));
    this.pause();
    this.show(address);
    if (opens) this.bar?.push(from, address);
    else if (!(link?.kind === "back" && this.bar?.returnTo(address))) this.bar?.replace(address);
    if (this.frame.plays) this.playOn();
    if (opens && this.boards.root.getBoundingClientRect().top < 0) scrollTo(0, 0); // on a phone the board is far above
  }

  /** @param {string | null | undefined} address */
  go(address) {
    if (!address) return;
    this.pause();
    this.show(address);
    this.bar?.replace(address);
  }

  togglePlaying() {
    if (this.timer !== undefined) {
      this.pause();
      return;
    }
    this.go(this.neighbour(1) ?? this.track?.addresses[0]);
    this.playOn();
  }

  playOn() {
    const next = this.neighbour(1);
    if (!next) return;
    this.root.classList.add("playing");
    this.timer = setTimeout(() => {
      this.go(next);
      this.playOn();
    }, this.track?.milliseconds ?? OFF_TRACK_MILLISECONDS);
  }

  pause() {
    clearTimeout(this.timer);
    this.timer = undefined;
    this.root.classList.remove("playing");
  }

  /**
   * @param {string} address
   * @param {string} notice is said in place of the caption
   */
  show(address, notice = "") {
    const { root } = this;
    const hadFocus = root.contains(document.activeElement);
    this.address = address;
    this.visited.add(address);
    if (this.frame.solves) this.solved.add(this.frame.solves);
    find(root, ".status span").textContent = this.frame.status;
    const caption = find(root, ".caption");
    caption.textContent = notice || this.frame.caption;
    caption.classList.toggle("banner", this.frame.banner || Boolean(notice));
    this.drawBoards();
    this.drawPanels();
    this.drawLinks();
    this.drawTransport();
    this.drawJumps();
    // The button that had the focus may be gone or disabled, and the keys must still work.
    if (hadFocus && !root.querySelector(":focus:enabled")) root.focus({ preventScroll: true });
  }

  // Drawing.

  /** Every caption lies unseen in the same place, so that nothing below it moves. The longest may not be the tallest. */
  keepRoomForCaptions() {
    for (const text of new Set(Object.values(this.data.frames).map((frame) => frame.caption))) {
      const unseen = document.createElement("p");
      unseen.className = "unseen";
      unseen.textContent = text;
      find(this.root, ".captions").append(unseen);
    }
  }

  drawBoards() {
    const byDefault = this.frame.needs_whole_board ? false : null;
    const { isFine, isCloseUp } = this.boards.show(this.frame.sides, this.wantsCloseUp ?? byDefault);
    const button = find(this.root, ".close-up");
    button.toggleAttribute("disabled", !isFine);
    button.setAttribute("aria-pressed", String(isCloseUp));
  }

  drawPanels() {
    if (!this.bar) return;
    const { sides } = this.frame;
    children(find(this.root, ".sides"), sides.length).forEach((holder, index) => {
      holder.innerHTML = `<h2></h2>${sides[index].panels.map((piece) => this.pieces.markup(piece)).join("")}`;
      find(holder, "h2").textContent = sides[index].name;
    });
  }

  /** Each direction has a place of its own, and the button that leads on or back is at the far end. */
  drawLinks() {
    const { links } = this.frame;
    /** @type {(button: Element, link: Link) => void} */
    const connect = (button, link) => {
      button.setAttribute("data-to", link.to);
      button.classList.toggle("tried", link.fails && this.visited.has(link.to));
    };
    find(this.root, ".pad").hidden = Boolean(this.slider) && !links.some((link) => link.direction);
    for (const button of find(this.root, ".pad").children) {
      const link = links.find((one) => one.direction === button.getAttribute("data-direction"));
      button.toggleAttribute("disabled", !link);
      button.toggleAttribute("hidden", !link && button.matches(":last-child"));
      button.setAttribute("aria-label", link?.label ?? "No such move");
      button.classList.remove("tried");
      if (link) connect(button, link);
    }
    const buttons = links.filter((link) => !link.direction).map((link, index, others) => {
      const button = document.createElement("button");
      button.textContent = link.label;
      const longestWord = Math.max(...link.label.split(" ").map((word) => word.length));
      button.style.setProperty("--letters", String(Math.max(longestWord, link.label.length / 2))); // for two lines
      button.classList.add(link.kind);
      button.classList.toggle("last", index === others.length - 1 && ["main", "back"].includes(link.kind));
      connect(button, link);
      return button;
    });
    // A puzzle has one button, so that its arrows keep their place.
    find(this.root, ".others").replaceChildren(...(this.slider ? buttons : buttons.slice(-1)));
  }

  drawTransport() {
    const { slider, track } = this;
    if (!slider) return;
    const last = track ? track.addresses.length - 1 : 0;
    find(this.root, ".previous").toggleAttribute("disabled", !this.neighbour(-1));
    find(this.root, ".next").toggleAttribute("disabled", !this.neighbour(1));
    find(this.root, ".play").toggleAttribute("disabled", !last && !this.neighbour(1));
    find(this.root, ".timeline").style.visibility = last ? "" : "hidden";
    slider.max = String(last);
    slider.value = String(track?.addresses.indexOf(this.place) ?? 0);
    slider.setAttribute("aria-valuetext", this.frame.status);
    const marks = (track?.marks ?? []).map((index) => {
      const mark = document.createElement("span");
      mark.style.left = `${(100 * index) / Math.max(1, last)}%`;
      return mark;
    });
    find(this.root, ".marks").replaceChildren(...marks);
  }

  drawJumps() {
    for (const jump of this.root.querySelectorAll(".jumps button")) {
      const to = jump.getAttribute("data-to") ?? "";
      jump.classList.toggle("solved", this.solved.addresses.has(to));
      if (`${this.address}&`.startsWith(`${to}&`)) jump.setAttribute("aria-current", "true");
      else jump.removeAttribute("aria-current");
    }
    find(this.root, ".tally").textContent = this.data.tallies[this.root.querySelectorAll(".solved").length] ?? "";
  }
}

/** @param {HTMLElement} root */
async function start(root) {
  if (typeof DecompressionStream === "undefined") {
    find(root, ".unscripted").textContent = "This browser is too old to play the page, so it shows one picture.";
    return;
  }
  const bytes = Uint8Array.from(atob(find(root, "script").textContent ?? ""), (letter) => letter.charCodeAt(0));
  const text = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"));
  new Player(root, await new Response(text).json());
}

for (const root of document.querySelectorAll("section.player")) start(/** @type {HTMLElement} */ (root));
