// What a page leaves in the browser: its address, its history, and the puzzles that have been solved.
/* exported AddressBar, ifAllowed, SolvedPuzzles */

const MILLISECONDS_BETWEEN_CHANGES = 350; // WebKit refuses more than a hundred in 30 seconds

/**
 * A sandboxed frame has no history and no storage. The page works without them.
 * @template T
 * @param {() => T} action
 */
function ifAllowed(action) {
  try {
    return action();
  } catch (error) {
    if (error instanceof DOMException) return undefined;
    throw error;
  }
}

/** Keeps the document's address in step with the frame on show. */
class AddressBar {
  /** @param {(address: string) => void} onChange is told an address that the user has gone to */
  constructor(onChange) {
    /** @type {string | null} */
    this.waiting = null;
    /** @type {number | undefined} */
    this.timer = undefined;
    addEventListener("popstate", () => {
      this.waiting = null;
      onChange(this.address);
    });
  }

  get address() {
    return location.hash.slice(1);
  }

  /**
   * Changes the address at once or, after a recent change, a little later.
   * @param {string} address
   */
  replace(address) {
    this.waiting = address;
    if (this.timer === undefined) this.writeInTurn();
  }

  writeInTurn() {
    this.timer = this.write() ? setTimeout(() => this.writeInTurn(), MILLISECONDS_BETWEEN_CHANGES) : undefined;
  }

  /** Returns whether there was an address to write. */
  write() {
    const address = this.waiting;
    this.waiting = null;
    if (address !== null) ifAllowed(() => history.replaceState(history.state, "", `#${address}`));
    return address !== null;
  }

  /**
   * Adds to the history, so that the browser's Back returns to the frame that is left.
   * @param {string} from
   * @param {string} address
   */
  push(from, address) {
    this.waiting = from;
    this.write();
    ifAllowed(() => history.pushState({ from }, "", `#${address}`));
  }

  /**
   * Goes back in the history if that leads to this address, and returns whether it did.
   * @param {string} address
   */
  returnTo(address) {
    if (history.state?.from !== address) return false;
    this.waiting = null;
    history.back();
    return true;
  }
}

/** The addresses of the solved puzzles of one set. */
class SolvedPuzzles {
  /** @param {string} key */
  constructor(key) {
    this.key = key;
    /** @type {Set<string>} */
    this.addresses = new Set(this.stored());
  }

  stored() {
    return (this.key && ifAllowed(() => localStorage.getItem(this.key)?.split(" "))) || [];
  }

  /** @param {string} address */
  add(address) {
    this.addresses = new Set([...this.addresses, ...this.stored(), address]); // another tab may have solved some
    ifAllowed(() => localStorage.setItem(this.key, [...this.addresses].join(" ")));
  }
}
