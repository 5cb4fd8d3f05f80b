// Shows one step of a lesson at a time, and remembers it for the index.

const PLACE_KEY = "pacadvice-course-1";
const PICTURE_MILLISECONDS = 250;

/** @type {Record<string, string>} */
const LESSON_KEYS = { ArrowLeft: ".back", PageUp: ".back", ArrowRight: ".next", PageDown: ".next", Enter: ".next" };

class LessonPage {
  /** @param {Element} root */
  constructor(root) {
    this.steps = [...root.querySelectorAll(".step")];
    this.step = this.steps[0];
    /** @type {number | undefined} */
    this.timer = undefined;
    root.classList.add("ready");
    addEventListener("hashchange", () => this.show());
    addEventListener("keydown", (event) => this.handleKey(event));
    this.show();
  }

  show() {
    const [id, answer] = location.hash.slice(1).split("&answer=");
    this.step = this.steps.find((step) => step.id === id) ?? this.steps[0];
    for (const step of this.steps) step.toggleAttribute("hidden", step !== this.step);
    for (const response of this.step.querySelectorAll(".response")) {
      response.toggleAttribute("hidden", response.getAttribute("data-answer") !== answer);
    }
    if (this.step instanceof HTMLElement) this.step.focus({ preventScroll: true });
    scrollTo(0, 0);
    this.playFrom(0);
    ifAllowed(() => localStorage.setItem(PLACE_KEY, `${location.pathname.split("/").pop()}#${this.step.id}`));
  }

  /**
   * A step with several pictures goes through them.
   * @param {number} index
   */
  playFrom(index) {
    const pictures = [...this.step.querySelectorAll(".picture")];
    clearTimeout(this.timer);
    pictures.forEach((picture, number) => picture.toggleAttribute("hidden", number !== index));
    if (index + 1 < pictures.length) this.timer = setTimeout(() => this.playFrom(index + 1), PICTURE_MILLISECONDS);
  }

  /** @param {KeyboardEvent} event */
  handleKey(event) {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    if (event.key === "Enter" && event.target instanceof HTMLAnchorElement) return;
    const answer = this.step.querySelectorAll(".answer")[Number(event.key) - 1];
    const link = event.key in LESSON_KEYS ? this.step.querySelector(LESSON_KEYS[event.key]) : answer;
    if (link instanceof HTMLElement) {
      event.preventDefault();
      link.click();
    }
  }
}

/**
 * Makes the index's first link lead to the step that was last on show, if that is one of this site's lessons.
 * @param {Element} link
 */
function offerToGoOn(link) {
  const place = ifAllowed(() => localStorage.getItem(PLACE_KEY)) ?? "";
  const card = [...document.querySelectorAll(".cards a")].find((one) => place.startsWith(`${one.getAttribute("href")}#`));
  if (!card) return;
  link.setAttribute("href", place);
  link.textContent = `Go on with ${find(card, "h2").textContent}`;
}

for (const root of document.querySelectorAll(".lesson")) new LessonPage(root);
for (const link of document.querySelectorAll("a.begin")) offerToGoOn(link);
