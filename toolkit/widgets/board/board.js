// Draws what Python sends, and sends back what the planner asks for. It knows no rule and no price.
// anywidget loads one module, offline, so this imports nothing. Users' words reach the page only as text.

/**
 * From catalogue.py. It changes only with the week.
 * @typedef {{value: string, label: string}} Option
 * @typedef {{container: string, boxes: number, text: string, words: string}} Lot
 * @typedef {{customer: string, route: string, facts: string[][], lots: Lot[], words: string}} Booking
 * @typedef {{title: string, days: Option[], routes: Option[], sets: string[], splits: boolean,
 *   slots: Record<string, Option[]>, columns: Record<string, string[]>, bookings: [string, Booking][]}} Week
 *
 * From view.py and targets.py. They change with each step.
 * @typedef {{text: string, accepted: boolean}} Fault
 * @typedef {{key: string, booking: string, departure: string | null, teu: number, mode: string, pinned: boolean,
 *   left: boolean, shares: [string, number][] | null, faults: Fault[]}} Piece
 * @typedef {{text: string, share: number, least: number, over: boolean}} Gauge
 * @typedef {{key: string, departure: string, route: string, when: string, path: string, set: string,
 *   left: boolean, remark: string, facts: string[][], gauges: Gauge[], pieces: Piece[], faults: Fault[]}} Train
 * @typedef {{label: string, text: string, change: string, tone: string}} Total
 * @typedef {{trains: Train[], offRail: Piece[], totals: Total[], faults: Fault[], unaccepted: string[], stranded: number,
 *   now: string, focus: string}} Plan
 * @typedef {{key: string, departure: string | null, label: string, fits: boolean, tone: string, cost: string,
 *   why: string, faults: string[]}} Target
 *
 * From desk.py.
 * @typedef {{do: string} & Record<string, unknown>} Order
 * @typedef {{subject: string, text: string, tone: string, offer: [string, Order] | null, links: string[][], folded: string[][]}} Notice
 * @typedef {{totals: Total[], headline: string, warnings: string[], columns: string[], rows: string[][]}} Proposal
 * @typedef {{version: number, message: Notice, notices: Notice[], job: {text: string, stoppable: boolean} | null,
 *   proposal: Proposal | null, undo: string, redo: string, saved: string, published: string}} Status
 * @typedef {{ticket: string, targets?: Target[]}} Reply
 *
 * @typedef {{get(name: string): string, send(content: object): void,
 *   on(event: string, listener: (content: any) => void): void,
 *   off(event: string, listener: (content: any) => void): void}} Model
 * @typedef {{label: string, key?: string, run(): void, enabled?: () => unknown, hint?: () => string}} Command
 * @typedef {Node | string | false | null | undefined} Child
 */

const DRAG_PIXELS = 5; // a press that moves less is a click
const SCROLL_EDGE_PIXELS = 44;
const PATIENCE_MS = 6000;
const TIME_PATTERN = String.raw`\s*\d{4}-\d\d-\d\d([ T]\d\d:\d\d)?\s*`;
const MOST_FAULTS_ASKED_ABOUT = 8;
const OFF_RAIL = "off rail"; // the key of that target
const SILENCE =
  "The kernel has not answered. It may be busy with another cell. " +
  "If it was restarted, run this cell again, and the saved draft opens.";
const KEYS = [
  ["↑ ↓", "booking"],
  ["← →", "day"],
  ["PgUp PgDn", "row"],
  ["O", "off rail"],
  ["Esc", "cancel a move"],
];

// Elements

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Record<string, string | number | boolean | EventListener | undefined>} attributes
 * @param {Child[]} children
 */
function h(tag, attributes = {}, ...children) {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") element.addEventListener(name.slice("on".length), value);
    else if (value !== false && value !== undefined) element.setAttribute(name, value === true ? "" : `${value}`);
  }
  fill(element, children);
  return element;
}

/** Leaves children that stay where they are, so that they keep their focus. @param {Element} parent @param {Child[]} children */
function fill(parent, children) {
  const nodes = children.flatMap((child) => (!child ? [] : typeof child === "string" ? new Text(child) : child));
  const staying = new Set(nodes);
  for (const old of [...parent.childNodes]) if (!staying.has(old)) old.remove();
  let next = parent.firstChild;
  for (const node of nodes) {
    if (node === next) next = next.nextSibling;
    else parent.insertBefore(node, next);
  }
}

/** @param {Element} within @param {string} selector */
const all = (within, selector) => /** @type {HTMLElement[]} */ ([...within.querySelectorAll(selector)]);

/** @param {EventTarget | null | undefined} target @param {string} selector @returns {HTMLElement | null} */
const closest = (target, selector) => (target instanceof Element ? target.closest(selector) : null);

/** @param {HTMLElement | undefined} item */
const reveal = (item) => item?.scrollIntoView({ block: "nearest", inline: "nearest" });

/** @param {Element} element @returns {Element} */
function scrollerAround({ parentElement: parent }) {
  if (!parent) return document.documentElement;
  const scrolls = parent.scrollHeight > parent.clientHeight && /auto|scroll/.test(getComputedStyle(parent).overflowY);
  return scrolls ? parent : scrollerAround(parent);
}

/** @param {string} separator @param {(string | false | undefined)[]} parts */
const joined = (separator, ...parts) => parts.filter(Boolean).join(separator);

/** @param {number} number */
const boxesInWords = (number) => `${number} ${number === 1 ? "box" : "boxes"}`;

/** @param {string} label @param {() => void} run @param {string} [key] */
function button(label, run, key) {
  const shown = key && h("kbd", { "aria-hidden": "true" }, key);
  return h("button", { type: "button", onclick: run, "aria-keyshortcuts": key }, label, shown);
}

/** Elements that are built again only when their data changes. That is what makes a redraw quick. */
class Kept {
  /** @type {Map<string, HTMLElement>} */ old = new Map();
  /** @type {Map<string, HTMLElement>} */ used = new Map();

  /** @param {unknown} data @param {() => HTMLElement} build */
  get(data, build) {
    const key = JSON.stringify(data);
    const element = this.old.get(key) ?? build();
    this.used.set(key, element);
    return element;
  }

  dropUnused() {
    [this.old, this.used] = [this.used, new Map()];
  }
}

// Pictures of the plan

/** @param {Fault[]} faults */
const faultClass = (faults) => faults.length > 0 && (faults.every((each) => each.accepted) ? "accepted" : "broken");

/** @param {Fault} fault */
const faultLine = (fault) => h("p", { class: `rw-fault ${faultClass([fault])}` }, fault.text);

/** @param {Piece} piece @param {string} customer */
function chip(piece, customer) {
  const label = joined(
    ", ",
    `Booking ${piece.booking}`,
    customer,
    `${piece.teu} TEU`,
    piece.shares !== null && "part of the booking",
    piece.mode !== "rail" && piece.mode,
    piece.pinned && "pinned",
    piece.left && "has left",
    ...piece.faults.map((fault) => fault.text),
  );
  const looks = joined(" ", "rw-chip", piece.mode, piece.pinned && "pinned", !!piece.shares && "part", faultClass(piece.faults));
  return h(
    "div",
    { class: looks, role: "button", tabindex: -1, "data-key": piece.key, "aria-label": label, title: label },
    h("span", {}, piece.booking),
    h("b", {}, `${piece.teu}`),
  );
}

/** @param {Gauge} gauge */
function bar({ text, share, least, over }) {
  const style = `--share:${Math.min(share, 1) * 100}%;--least:${least * 100}%`;
  return h("div", { class: joined(" ", "rw-gauge", over && "over", least > 0 && "floored"), style }, text);
}

/** @param {Train} train */
const trainName = (train) => joined(", ", `Train ${train.when}`, train.route);

/** @param {Train} train @param {string} beside its set or its route @param {(piece: Piece) => HTMLElement} chipOf */
function card(train, beside, chipOf) {
  const faults = [...train.faults, ...train.pieces.flatMap((piece) => piece.faults)];
  const spoken = [...train.gauges, ...train.faults].map((each) => each.text);
  const label = joined(", ", trainName(train), train.set, train.remark, ...spoken);
  return h(
    "div",
    { class: joined(" ", "rw-train", train.left && "left", faultClass(faults)), "data-target": train.key },
    h(
      "div",
      { class: "rw-head", role: "button", tabindex: -1, "data-key": train.key, "aria-label": label, title: label },
      h("b", {}, train.departure.slice(11, 16)),
      h("small", {}, train.path),
      h("span", {}, beside),
    ),
    train.remark && h("div", { class: "rw-remark" }, train.remark),
    ...train.gauges.map(bar),
    h("div", { class: "rw-cargo" }, ...train.pieces.map(chipOf)),
    ...faults.map(faultLine),
  );
}

/** @param {Total} total */
function tile({ label, text, change, tone }) {
  const moved = h("span", { class: tone }, change);
  return h("div", { class: "rw-total", role: "group", "aria-label": label }, h("small", {}, label), h("b", {}, text), moved);
}

/** @param {string[][]} facts */
const factList = (facts) => h("dl", {}, ...facts.flatMap(([name, text]) => [h("dt", {}, name), h("dd", {}, text)]));

/** @param {Target} target */
function verdict(target) {
  const line = h("b", {}, `${target.fits ? "✓" : "✕"} ${target.cost}`);
  return h("div", { class: `rw-verdict ${target.tone}` }, line, h("span", {}, target.why));
}

/** @param {Proposal} proposal @param {HTMLElement[]} buttons */
function proposalPanel({ totals, headline, warnings, columns, rows }, buttons) {
  const head = h("tr", {}, ...columns.map((name) => h("th", {}, name)));
  const body = rows.map((row) => h("tr", {}, ...row.map((text) => h("td", {}, text))));
  return h(
    "section",
    { class: "rw-proposal", "aria-label": "What would change" },
    h("div", { class: "rw-row" }, h("h4", {}, headline), ...buttons),
    h("div", { class: "rw-totals" }, ...totals.map(tile)),
    h(
      "div",
      { class: "rw-changes", tabindex: 0 },
      rows.length > 0 && h("table", {}, head, ...body),
      h("ul", {}, ...warnings.map((text) => h("li", {}, text))),
    ),
  );
}

// Forms

/** @param {string} label @param {HTMLElement} input */
function field(label, input) {
  input.setAttribute("aria-label", label);
  return h("label", {}, h("span", {}, label), input);
}

/** @param {string[]} names @returns {Option[]} */
const named = (names) => names.map((name) => ({ value: name, label: name }));

/** @param {Option[]} options @param {string} [chosen] */
const optionsOf = (options, chosen) => options.map(({ value, label }) => h("option", { value, selected: value === chosen }, label));

/** @param {string} name @param {Option[]} options @param {string} [chosen] */
const select = (name, options, chosen) => h("select", { name, required: true }, ...optionsOf(options, chosen));

/** @param {string} name @param {string} value @param {Record<string, string>} [more] */
const input = (name, value, more) => h("input", { name, value, required: true, autocomplete: "off", ...more });

/** Each form ends in one order, for the board as it was when the form opened. */
class Forms {
  /** @type {Record<string, string>} What she last typed, for a second try. */ typed = {};

  /** @param {Board} board */
  constructor(board) {
    this.board = board;
  }

  /** @param {string} title @param {string} verb @param {Order} order @param {Child[]} parts */
  ask(title, verb, order, ...parts) {
    const { version } = this.board.status;
    const submit = h("button", { class: "primary" }, verb);
    const buttons = h("div", { class: "rw-row" }, submit, button("Close", () => dialog.close(), "Esc"));
    const form = h("form", { method: "dialog" }, h("h4", {}, title), ...parts, buttons);
    const dialog = h("dialog", { "aria-label": title, onclose: () => dialog.remove() }, form);
    form.addEventListener("submit", () => {
      const values = Object.fromEntries([...new FormData(form)].map(([name, value]) => [name, `${value}`]));
      Object.assign(this.typed, values);
      this.board.send({ ...order, ...values, version });
    });
    this.board.root.append(dialog);
    dialog.showModal();
  }

  /** The route's departures that have no train, beginning at the first after `near`. @param {string} route @param {string} near */
  freeSlots(route, near) {
    const { week, plan } = this.board;
    const taken = new Set(plan?.trains.filter((train) => train.route === route).map((train) => train.departure));
    const free = (week?.slots[route] ?? []).filter((slot) => !taken.has(slot.value));
    return optionsOf(free, free.find((slot) => slot.value > near)?.value);
  }

  addTrain() {
    const { week, train, piece } = this.board;
    const own = train?.route ?? this.board.bookings.get(piece?.booking ?? "")?.route;
    const [route, departure] = [select("route", week?.routes ?? [], own), select("departure", [])];
    const offer = () => fill(departure, this.freeSlots(route.value, train?.departure ?? piece?.departure ?? ""));
    route.addEventListener("change", offer);
    offer();
    const sets = [{ value: "", label: "Whichever suits" }, ...named(week?.sets ?? [])];
    this.ask(
      "Add a train",
      "Add",
      { do: "add_train", route: route.value, set: "" },
      route.length > 1 && field("Route", route),
      field("Departure", departure),
      sets.length > 1 && field("Set", h("select", { name: "set" }, ...optionsOf(sets))),
    );
  }

  /** @param {Train} train */
  retime(train) {
    const { departure, route } = train;
    const to = h("select", { name: "to", required: true }, ...this.freeSlots(route, departure));
    this.ask(trainName(train), "Retime", { do: "retime_train", departure, route }, field("New departure", to));
  }

  /** @param {Train} train */
  changeSet(train) {
    const sets = select("set", named(this.board.week?.sets ?? []), train.set);
    const order = { do: "assign_set", departure: train.departure, route: train.route };
    this.ask(trainName(train), "Change set", order, field("Set", sets));
  }

  delay() {
    const columns = this.board.week?.columns ?? {};
    const [column, value] = [select("column", named(Object.keys(columns)), this.typed.column), select("value", [])];
    const offer = () => fill(value, optionsOf(named(columns[column.value] ?? [])));
    column.addEventListener("change", offer);
    offer();
    this.ask(
      "Delay a vessel",
      "Delay",
      { do: "delay" },
      h("p", {}, "Every booking with this value moves, windows included. Hours count from the export, so 0 ends a delay."),
      field("Column", column),
      field("Value", value),
      field("Hours", input("hours", "", { type: "number", step: "any" })),
    );
  }

  openPlan() {
    const path = input("path", this.typed.path ?? "", { placeholder: "a plan.xlsx, a plan.csv or a draft" });
    this.ask("Open a plan", "Open", { do: "open_plan" }, field("Path of the plan", path));
  }

  planAfresh() {
    const warning = "This forgets your pins, your trains and which trains have left. Undo brings them back.";
    this.ask("Plan afresh", "Plan", { do: "plan_afresh" }, h("p", {}, warning));
  }

  replan() {
    const { status, plan } = this.board;
    this.ask(
      "Re-plan from a published plan",
      "Re-plan",
      { do: "replan" },
      h("p", {}, "Trains before this time have left. Later ones still run, and as little as pays is moved."),
      field("Published plan", input("published", status.published || (this.typed.published ?? ""))),
      field("Now", input("now", this.typed.now ?? plan?.now ?? "", { placeholder: "year-month-day hour:minute", pattern: TIME_PATTERN })),
    );
  }

  publish() {
    const [faults, stranded] = [this.board.plan?.unaccepted ?? [], this.board.plan?.stranded ?? 0];
    const listed = faults.slice(0, MOST_FAULTS_ASKED_ABOUT).map((text) => faultLine({ text, accepted: false }));
    this.ask(
      "Publish this plan",
      "Publish",
      { do: "publish", reason: "" },
      h("p", {}, "This writes a new revision under reports, which is never changed afterwards."),
      stranded > 0 && h("p", {}, `${stranded} TEU are stranded, and their customers will be told that they have no place yet.`),
      ...listed,
      faults.length > listed.length && h("p", {}, `And ${faults.length - listed.length} more.`),
      faults.length > 0 && field("Reason for breaking these rules", input("reason", "", { pattern: ".*\\S.*" })),
    );
  }
}

// Moving cargo

/** Cargo in the planner's hand, by pointer or by keyboard. Every target shows what Python says of it. */
class Move {
  /** @type {Map<string, Target>} */ targets = new Map();
  list = h("div", { class: "rw-targets", role: "group", "aria-label": "Where it can go", tabindex: -1 }, "Pricing…");
  isOver = false;
  droppedOn = "";

  /** @param {Board} board @param {Piece} piece */
  constructor(board, piece) {
    this.board = board;
    const boxes = board.chosenBoxes();
    const number = boxes?.reduce((sum, [, each]) => sum + each, 0);
    this.name = number ? `${boxesInWords(number)} of ${piece.booking}` : `${piece.booking}, ${piece.teu} TEU`;
    this.cargo = { booking: piece.booking, source: piece.departure, boxes, version: board.status.version };
    board.send({ do: "targets", ...this.cargo }, ({ targets }) => {
      this.targets = new Map(targets?.map((target) => [target.key, target]));
      if (this.isOver) this.order();
      else if (targets) this.show(targets);
      else board.endMove();
    });
  }

  /** @param {Target[]} targets */
  show(targets) {
    for (const place of all(this.board.root, "[data-target]")) {
      const target = this.targets.get(place.dataset.target ?? "");
      if (target) place.querySelector(".rw-cargo, .rw-tray-head")?.append(verdict(target));
    }
    fill(this.list, targets.map((target) => this.row(target)));
    if (document.activeElement === this.list) all(this.list, "button")[0]?.focus();
    this.board.drag?.aim();
  }

  /** @param {Target} target */
  row(target) {
    const label = joined(". ", target.label, target.fits ? "Fits" : "Does not fit", target.cost, ...target.faults);
    return h(
      "button",
      { type: "button", "data-target": target.key, "aria-label": label, onclick: () => this.drop(target.key) },
      h("span", {}, target.label),
      verdict(target),
      h("small", {}, target.faults.join(" ")),
    );
  }

  /** @param {string} key */
  drop(key) {
    this.droppedOn = key;
    this.order();
    this.board.endMove();
  }

  /** A quick hand can drop before the targets have come, and the order then waits for them. */
  order() {
    const target = this.targets.get(this.droppedOn);
    if (target) this.board.send({ do: "move", ...this.cargo, to: target.departure });
  }

  end() {
    this.isOver = true;
    for (const mark of all(this.board.root, ".rw-verdict")) mark.remove();
    for (const place of all(this.board.root, ".aimed")) place.classList.remove("aimed");
  }
}

/** One press of the pointer on some cargo, which becomes a move once it has travelled. */
class Drag {
  ghost = h("div", { class: "rw-ghost", popover: "manual" });
  listening = new AbortController();
  /** @type {HTMLElement | null} */ place = null;
  /** @type {Move | null} */ move = null;
  frame = 0;

  /** @param {Board} board @param {Piece} piece @param {PointerEvent} press */
  constructor(board, piece, press) {
    this.board = board;
    this.piece = piece;
    this.press = press;
    this.pointer = press;
    const options = { signal: this.listening.signal, capture: true };
    window.addEventListener("pointermove", (event) => this.follow(event), options);
    window.addEventListener("pointerup", (event) => this.release(event), options);
    window.addEventListener("pointercancel", () => board.endMove(), options);
  }

  /** @param {PointerEvent} event */
  follow(event) {
    this.pointer = event;
    if (!this.move) {
      if (Math.hypot(event.clientX - this.press.clientX, event.clientY - this.press.clientY) < DRAG_PIXELS) return;
      this.move = this.board.beginMove(this.piece);
      this.board.root.append(this.ghost);
      this.ghost.showPopover();
      this.scroll();
    }
    this.aim();
  }

  under() {
    const element = document.elementFromPoint(this.pointer.clientX, this.pointer.clientY);
    return this.board.root.contains(element) ? element : null;
  }

  aim() {
    if (!this.move) return;
    const place = closest(this.under(), "[data-target]");
    const target = this.move.targets.get(place?.dataset.target ?? "");
    if (place !== this.place) this.place?.classList.remove("aimed");
    place?.classList.toggle("aimed", !!target);
    this.place = place;
    const said = target ? [h("div", {}, `to ${target.label}`), verdict(target)] : [];
    const faults = target?.faults.map((text) => faultLine({ text, accepted: false })) ?? [];
    fill(this.ghost, [h("b", {}, this.move.name), ...said, ...faults]);
    const { clientX, clientY } = this.pointer;
    const [x, y] = [innerWidth - this.ghost.offsetWidth, innerHeight - this.ghost.offsetHeight];
    this.ghost.style.translate = `${Math.min(clientX + 14, x)}px ${Math.min(clientY + 14, y)}px`;
  }

  /** Near an edge of whatever scrolls under the pointer, and the nearer the faster. */
  scroll() {
    this.frame = requestAnimationFrame(() => this.scroll());
    const pane = closest(this.under(), ".rw-grid, .rw-details");
    if (!pane) return;
    const { left, right, top, bottom } = pane.getBoundingClientRect();
    /** @type {(at: number, low: number, high: number) => number} */
    const speed = (at, low, high) =>
      (Math.max(0, at - (high - SCROLL_EDGE_PIXELS)) - Math.max(0, low + SCROLL_EDGE_PIXELS - at)) / 2;
    const across = speed(this.pointer.clientX, left, right);
    const notebook = scrollerAround(this.board.root);
    const seen = this.board.root.popover ? { top, bottom } : notebook.getBoundingClientRect();
    const down = speed(this.pointer.clientY, Math.max(top, seen.top), Math.min(bottom, seen.bottom));
    if (!across && !down) return;
    const isCutOff = down > 0 ? bottom > seen.bottom + 1 : top < seen.top - 1;
    (isCutOff ? notebook : pane).scrollBy(0, down);
    pane.scrollBy(across, 0);
    this.aim();
  }

  /** @param {PointerEvent} event */
  release(event) {
    this.pointer = event;
    if (this.move) this.move.drop(closest(this.under(), "[data-target]")?.dataset.target ?? "");
    else this.board.endMove();
  }

  end() {
    this.listening.abort();
    cancelAnimationFrame(this.frame);
    this.ghost.remove();
  }
}

// The board

class Board {
  /** @type {Week | null} */ week = null;
  /** @type {Plan | null} */ plan = null;
  /** @type {Map<string, Booking>} */ bookings = new Map();
  /** @type {Map<string, Train>} */ trains = new Map();
  /** @type {Map<string, Piece>} */ pieces = new Map();
  /** @type {Map<string, HTMLElement>} Trains' heads and chips, in the order of the page. */ items = new Map();
  /** @type {Map<string, number>} Of the selected piece, by container. */ chosen = new Map();
  /** @type {Map<string, {timer: number, then?: (reply: Reply) => void}>} */ awaited = new Map();
  /** @type {Record<string, string>} */ received = {};
  /** @type {Record<string, Train>} */ baseline = {};
  /** @type {Move | null} */ move = null;
  /** @type {Drag | null} */ drag = null;
  selected = "";
  isBySet = false;
  forms = new Forms(this);
  keptInGrid = new Kept();
  keptAbove = new Kept();

  title = h("h3");
  totals = h("div", { class: "rw-totals" });
  message = h("div", { class: "rw-message", role: "status" });
  jobText = h("span");
  notices = h("div", { class: "rw-notices" });
  proposal = h("div");
  grid = h("div", { class: "rw-grid", role: "group", "aria-label": "Trains", tabindex: -1 });
  details = h("section", { class: "rw-details", "aria-label": "Details" });
  offRail = h("div", { class: "rw-off-rail" });
  saved = h("span", { class: "rw-saved" });
  found = h("span", { class: "rw-found", role: "status" });
  search = h("input", { type: "search", "aria-label": "Search", placeholder: "Booking, customer, container…  /" });

  /** @param {Model} model */
  constructor(model) {
    this.model = model;
    /** @type {Status} */
    this.status = JSON.parse(model.get("status"));
    this.commands = this.boardCommands();
    this.buttons = new Map(Object.values(this.commands).map((each) => [each, button(each.label, each.run, each.key)]));
    this.root = this.layOut();
    this.root.addEventListener("keydown", (event) => this.onKey(event));
    this.root.addEventListener("pointerdown", (event) => this.onPress(event));
    this.root.addEventListener("focusin", (event) => this.onFocus(event));
    this.search.addEventListener("input", () => reveal(this.markMatches()[0]));
  }

  get train() {
    return this.trains.get(this.selected);
  }

  get piece() {
    return this.pieces.get(this.selected);
  }

  get isFree() {
    return !this.status.job && !this.status.proposal;
  }

  /** @param {Command} command */
  buttonOf(command) {
    return /** @type {HTMLButtonElement} */ (this.buttons.get(command));
  }

  layOut() {
    const { undo, redo, add, delay, reoptimise, publish, open, afresh, replan, group, fault, enlarge } = this.commands;
    /** @param {Command[]} commands */
    const cluster = (...commands) => h("div", { class: "rw-cluster" }, ...commands.map((each) => this.buttonOf(each)));
    for (const command of [publish, this.commands.accept]) this.buttonOf(command).classList.add("primary");
    const trayHead = h("div", { class: "rw-tray-head" }, h("h4", {}, "Off rail"));
    const tray = h("section", { class: "rw-tray", "aria-label": "Off rail", "data-target": OFF_RAIL }, trayHead, this.offRail);
    const keys = KEYS.map(([key, meaning]) => h("span", {}, h("kbd", {}, key), ` ${meaning}`));
    const legend = [
      h("span", { class: "rw-chip pinned" }, "pinned"),
      h("span", { class: "rw-chip part" }, "part of a booking"),
    ];
    return h(
      "div",
      { class: "rw-board", role: "application", "aria-label": "Planning board", tabindex: -1, "data-lm-suppress-shortcuts": "true" },
      h("div", { class: "rw-row" }, this.title, cluster(open, afresh, replan), cluster(reoptimise, publish)),
      h("div", { class: "rw-row" }, cluster(undo, redo), cluster(add, delay), cluster(group, fault, enlarge), this.search, this.found),
      h("div", { class: "rw-row rw-summary" }, this.totals, this.message),
      this.notices,
      this.proposal,
      h("div", { class: "rw-main" }, this.grid, h("div", { class: "rw-side" }, this.details, tray)),
      h("div", { class: "rw-row rw-foot" }, ...keys, ...legend, this.saved),
    );
  }

  // Commands. Each is a button, and most have a key.

  /** @returns {Record<string, Command>} */
  boardCommands() {
    const { forms } = this;
    /** @param {string} name */
    const order = (name) => () => this.send({ do: name });
    const canBegin = () => this.isFree && this.status.version;
    const canEdit = () => this.isFree && this.plan;
    return {
      open: { label: "Open a plan", run: () => forms.openPlan(), enabled: canBegin },
      afresh: { label: "Plan afresh", run: () => forms.planAfresh(), enabled: canBegin },
      replan: { label: "Re-plan", run: () => forms.replan(), enabled: canBegin },
      reoptimise: { label: "Re-optimise", key: "I", run: order("reoptimise"), enabled: canEdit },
      publish: { label: "Publish", key: "U", run: () => forms.publish(), enabled: canEdit },
      undo: { label: "Undo", key: "Z", run: order("undo"), enabled: () => canEdit() && this.status.undo, hint: () => this.status.undo },
      redo: { label: "Redo", key: "Y", run: order("redo"), enabled: () => canEdit() && this.status.redo, hint: () => this.status.redo },
      add: { label: "Add a train", key: "A", run: () => forms.addTrain(), enabled: canEdit },
      delay: { label: "Delay", key: "D", run: () => forms.delay(), enabled: canEdit },
      group: { label: "By set", key: "G", run: () => this.regroup(), enabled: () => this.week?.sets.length },
      fault: { label: "Next fault", key: "F", run: () => this.focusNext(this.faulty(), 1), enabled: () => this.faulty().length },
      enlarge: { label: "Enlarge", key: "E", run: () => this.enlarge() },
      stop: { label: "Stop", key: "X", run: order("stop"), enabled: () => this.status.job?.stoppable },
      accept: { label: "Accept", run: order("accept") },
      discard: { label: "Discard", run: order("discard") },
    };
  }

  /** What can be done to the selected piece or train. @returns {Command[]} */
  selectionCommands() {
    const { piece, train, forms } = this;
    if (!this.isFree || piece?.left) return [];
    if (train) {
      const cancel = () => this.send({ do: "cancel_train", departure: train.departure, route: train.route });
      const set = { label: "Change set", key: "S", run: () => forms.changeSet(train) };
      const retime = { label: "Retime", key: "T", run: () => forms.retime(train) };
      if (train.left) return [{ label: "It did not run", key: "C", run: cancel }];
      return [retime, ...(this.week?.sets.length ? [set] : []), { label: "Cancel train", key: "C", run: cancel }];
    }
    if (!piece) return [];
    const { booking, departure: source, pinned } = piece;
    const road = () => this.send({ do: "move", booking, source, boxes: this.chosenBoxes(), to: null });
    return [
      { label: "Move", key: "M", run: () => this.beginMove(piece).list.focus() },
      ...(source ? [{ label: "Off rail", key: "R", run: road }] : []),
      { label: pinned ? "Unpin" : "Pin", key: "P", run: () => this.send({ do: pinned ? "unpin" : "pin", booking }) },
      ...(this.canChooseBoxes(piece) ? [{ label: "Boxes", key: "B", run: () => all(this.details, "input")[0].focus() }] : []),
    ];
  }

  regroup() {
    this.isBySet = !this.isBySet;
    this.buttonOf(this.commands.group).setAttribute("aria-pressed", `${this.isBySet}`);
    this.keepingFocus(() => this.drawPlan());
    reveal(this.items.get(this.selected));
  }

  /** A popover lies above all of JupyterLab and, unlike full screen, leaves Esc to the board. */
  enlarge() {
    const isLarge = !this.root.matches(":popover-open");
    this.root.popover = isLarge ? "manual" : null;
    if (isLarge) this.root.showPopover();
    this.buttonOf(this.commands.enlarge).setAttribute("aria-pressed", `${isLarge}`);
  }

  // Talking to Python

  /** @param {Order} order @param {(reply: Reply) => void} [then] */
  send(order, then) {
    const ticket = `${Math.random()}`; // other views of this board hear the reply too
    const timer = window.setTimeout(() => this.say({ text: SILENCE, tone: "bad" }), PATIENCE_MS);
    this.awaited.set(ticket, { timer, then });
    try {
      this.model.send({ version: this.status.version, ...order, ticket });
    } catch {
      this.say({ text: SILENCE, tone: "bad" }); // a restart has closed the channel
    }
  }

  /** @param {Reply} reply */
  onReply(reply) {
    const waiting = this.awaited.get(reply.ticket);
    if (!waiting) return;
    this.awaited.delete(reply.ticket);
    clearTimeout(waiting.timer);
    if (this.message.textContent === SILENCE) this.drawStatus();
    waiting.then?.(reply);
  }

  /** @param {string} name */
  isNew(name) {
    const before = this.received[name];
    this.received[name] = this.model.get(name);
    return this.received[name] !== before;
  }

  // Drawing

  draw() {
    const [hasNewWeek, hasNewBaseline, hasNewStatus] = ["week", "baseline", "status"].map((name) => this.isNew(name));
    const hasNewPlan = this.isNew("plan") || hasNewBaseline;
    if (hasNewBaseline) this.baseline = JSON.parse(this.received.baseline);
    if (!hasNewWeek && !hasNewPlan && !hasNewStatus) return;
    const [wasFree, before] = [this.isFree, this.status];
    this.status = JSON.parse(this.received.status);
    const hadFocus = this.keepingFocus(() => {
      if (this.status.version !== before.version) this.endMove();
      if (hasNewWeek) this.takeWeek(JSON.parse(this.received.week));
      if (hasNewPlan) this.takePlan(unabridged(JSON.parse(this.received.plan), this.baseline));
      if (hasNewWeek || hasNewPlan) this.drawPlan();
      else if (wasFree !== this.isFree) this.drawDetails();
      this.drawStatus();
    });
    if (hadFocus && hasNewPlan && this.plan?.focus) reveal(this.items.get(this.selected));
    const isTyping = !!closest(document.activeElement, "input");
    if (hadFocus && !isTyping && this.status.proposal && !before.proposal) this.buttonOf(this.commands.accept).focus();
    this.root.dataset.version = `${this.status.version}`;
  }

  /** If the redraw takes away what has the focus, the selection gets it. @param {() => void} redraw */
  keepingFocus(redraw) {
    const focused = document.activeElement;
    const [hadFocus, wasOnItem] = [this.root.contains(focused), !!closest(focused, "[data-key]")];
    redraw();
    const isLost = document.activeElement !== focused || focused?.matches(":disabled");
    if (hadFocus && (wasOnItem || isLost)) this.focusSelection();
    return hadFocus;
  }

  /** @param {Week | null} week */
  takeWeek(week) {
    [this.week, this.bookings, this.keptInGrid] = [week, new Map(week?.bookings), new Kept()];
    this.title.textContent = week?.title ?? "";
    this.isBySet &&= !!week?.sets.length;
    this.buttonOf(this.commands.group).hidden = !week?.sets.length;
    this.buttonOf(this.commands.group).setAttribute("aria-pressed", `${this.isBySet}`);
  }

  /** @param {Plan | null} plan */
  takePlan(plan) {
    const { piece, train } = this;
    const pieces = plan ? [...plan.trains.flatMap((each) => each.pieces), ...plan.offRail] : [];
    this.plan = plan;
    this.trains = new Map(plan?.trains.map((each) => [each.key, each]));
    this.pieces = new Map(pieces.map((each) => [each.key, each]));
    const sameBooking = pieces.find((each) => each.booking === piece?.booking);
    const nextTrain = plan?.trains.find((each) => each.route === train?.route && each.departure > train.departure);
    const heirs = [plan?.focus, this.selected, sameBooking?.key, nextTrain?.key];
    this.selected = heirs.find((key) => key && (this.trains.has(key) || this.pieces.has(key))) ?? "";
    this.chosen.clear();
  }

  drawPlan() {
    const { week, plan } = this;
    this.root.classList.toggle("empty", !plan);
    fill(this.totals, plan?.totals.map(tile) ?? []);
    fill(this.grid, week && plan ? [this.calendar(week, plan)] : []);
    fill(this.offRail, plan ? this.trayParts(plan.offRail) : []);
    this.keptInGrid.dropUnused();
    this.items = new Map(all(this.root, "[data-key]").map((item) => [item.dataset.key ?? "", item]));
    this.markSelection();
    this.markMatches();
  }

  /** A column for each day, and a row for each route or set. @param {Week} week @param {Plan} plan */
  calendar(week, plan) {
    const kept = this.keptInGrid;
    /** @param {unknown} key @param {Record<string, string>} attributes @param {Child[]} children */
    const box = (key, attributes, children) => {
      const element = kept.get(key, () => h("div", attributes));
      fill(element, children);
      return element;
    };
    /** @param {Train} train */
    const cardOf = (train) =>
      kept.get([train, this.isBySet], () => card(train, this.isBySet ? train.route : train.set, (piece) => this.chipOf(piece)));
    // A plan may have a train outside the week, which must still be seen.
    const strays = plan.trains.map((train) => ({ value: train.departure.slice(0, 10), label: train.when.slice(0, -6) }));
    const days = [...new Map([...strays, ...week.days].map((day) => [day.value, day.label]))].sort();
    const lanes = this.lanes(week, plan).map(({ value, label }) => {
      const trains = plan.trains.filter((train) => (this.isBySet ? train.set : train.route) === value);
      const cells = days.map(([day]) =>
        box(["cell", value, day], { class: "rw-cell" }, trains.filter((train) => train.departure.startsWith(day)).map(cardOf)),
      );
      const name = label && h("h4", {}, h("span", {}, label, h("small", {}, `${trains.length} ${trains.length === 1 ? "train" : "trains"}`)));
      return box(["lane", value, label], { class: "rw-lane", role: "group", "aria-label": label || "Week" }, [name, ...cells]);
    });
    const head = kept.get(days, () => h("div", { class: "rw-days" }, ...days.map(([, label]) => h("div", {}, label))));
    return box(days.length, { class: "rw-calendar", style: `--days:${days.length}` }, [head, ...lanes]);
  }

  /** @param {Week} week @param {Plan} plan */
  lanes(week, plan) {
    if (!this.isBySet) return week.routes;
    const sets = new Set([...week.sets, ...plan.trains.map((train) => train.set)]);
    return [...sets].map((name) => ({ value: name, label: name || "No set" }));
  }

  /** @param {Piece} piece */
  chipOf(piece) {
    return chip(piece, this.bookings.get(piece.booking)?.customer ?? "");
  }

  /** @param {Piece[]} pieces */
  trayParts(pieces) {
    if (!pieces.length) return [h("p", { class: "rw-hint" }, "Nothing. Drop cargo here to take it off rail.")];
    return Object.entries({ stranded: "Stranded", road: "By road" }).flatMap(([mode, name]) => {
      const own = pieces.filter((piece) => piece.mode === mode);
      const chips = own.map((piece) => this.keptInGrid.get(piece, () => this.chipOf(piece)));
      const cargo = this.keptInGrid.get(mode, () => h("div", { class: "rw-chips", role: "group", "aria-label": name }));
      fill(cargo, chips);
      const heading = h("h5", {}, `${name}: ${own.reduce((sum, piece) => sum + piece.teu, 0).toLocaleString("en")} TEU`);
      return own.length ? [heading, cargo, ...own.flatMap((piece) => piece.faults).map(faultLine)] : [];
    });
  }

  drawStatus() {
    const { job, message, notices, proposal, saved } = this.status;
    const [kept, { stop, accept, discard }] = [this.keptAbove, this.commands];
    for (const [command, element] of this.buttons) {
      element.disabled = !!command.enabled && !command.enabled();
      element.title = command.hint?.() ?? "";
    }
    this.say(job ? { text: job.text, tone: "busy" } : message, job?.stoppable && this.buttonOf(stop));
    const faults = this.plan?.faults.map((fault) => kept.get(fault, () => faultLine(fault))) ?? [];
    fill(this.notices, [...notices.map((notice) => kept.get(notice, () => this.noticeLine(notice))), ...faults]);
    const buttons = [this.buttonOf(accept), this.buttonOf(discard)];
    fill(this.proposal, [proposal && kept.get(proposal, () => proposalPanel(proposal, buttons))]);
    kept.dropUnused();
    this.saved.textContent = saved;
  }

  /** @param {{text: string, tone: string}} notice @param {Child} [beside] */
  say({ text, tone }, beside) {
    if (this.jobText.textContent !== text) this.jobText.textContent = text;
    this.message.className = `rw-message ${tone}`;
    fill(this.message, [this.jobText, beside]);
  }

  /** @param {Notice} notice */
  noticeLine({ subject, text, tone, offer, links, folded }) {
    /** @param {string[]} link */
    const anchor = ([label, href]) => h("a", { href, target: "_blank" }, label);
    return h(
      "div",
      { class: `rw-notice ${tone}`, role: tone === "bad" ? "alert" : "note" },
      h("span", {}, text),
      ...links.map(anchor),
      folded.length > 0 && h("details", {}, h("summary", {}, "Customers' notices"), ...folded.map(anchor)),
      offer && button(offer[0], () => this.send(offer[1])),
      tone !== "bad" && button("Hide", () => this.send({ do: "hide", subject })),
    );
  }

  drawDetails() {
    const { piece, train, move } = this;
    const buttons = h("div", { class: "rw-row" }, ...this.selectionCommands().map((each) => button(each.label, each.run, each.key)));
    if (move) {
      fill(this.details, [h("div", { class: "rw-row" }, h("h4", {}, `Move ${move.name}`), button("Close", () => this.endMove(), "Esc")), move.list]);
    } else if (piece) {
      const facts = factList(this.bookings.get(piece.booking)?.facts ?? []);
      const title = h("h4", {}, joined(", ", piece.booking, `${piece.teu} TEU`, piece.left && "has left"));
      fill(this.details, [title, buttons, ...piece.faults.map(faultLine), facts, this.boxList(piece)]);
    } else if (train) {
      fill(this.details, [h("h4", {}, trainName(train)), buttons, ...train.faults.map(faultLine), factList(train.facts)]);
    } else {
      const hint = "Drag a booking to another train, or off rail. Click a booking or a train's time for more.";
      fill(this.details, [h("p", { class: "rw-hint" }, hint)]);
    }
  }

  // Some boxes of a booking

  /** The piece's rows of the export, each with the boxes that are here. @param {Piece} piece @returns {Lot[]} */
  lotsOf(piece) {
    const here = piece.shares && new Map(piece.shares);
    const lots = this.bookings.get(piece.booking)?.lots ?? [];
    return here ? lots.map((lot) => ({ ...lot, boxes: here.get(lot.container) ?? 0 })).filter((lot) => lot.boxes) : lots;
  }

  /** @param {Piece} piece */
  canChooseBoxes(piece) {
    return !!this.week?.splits && !piece.left && this.lotsOf(piece).reduce((sum, lot) => sum + lot.boxes, 0) > 1;
  }

  chosenBoxes() {
    const boxes = [...this.chosen].filter(([, number]) => number > 0);
    return boxes.length ? boxes : null;
  }

  /** @param {Piece} piece */
  boxList(piece) {
    const canChoose = this.canChooseBoxes(piece);
    const handle = h("div", { class: "rw-chip rw-handle" });
    const describe = () => {
      const number = this.chosenBoxes()?.reduce((sum, [, each]) => sum + each, 0);
      handle.textContent = number ? `Drag ${boxesInWords(number)}` : "Drag all, or choose boxes";
    };
    /** @param {Lot} lot */
    const chooser = ({ container, boxes }) => {
      const number = this.chosen.get(container) ?? 0;
      const element =
        boxes > 1
          ? h("input", { type: "number", min: 0, max: boxes, value: number, "aria-label": joined(" of ", "Boxes to move", container) })
          : h("input", { type: "checkbox", checked: number > 0, "aria-label": container });
      element.addEventListener("input", () => {
        this.chosen.set(container, boxes > 1 ? Math.min(boxes, Math.floor(element.valueAsNumber) || 0) : +element.checked);
        describe();
      });
      return element;
    };
    const query = this.query();
    const rows = this.lotsOf(piece).map((lot) =>
      h(
        "label",
        { class: joined(" ", "rw-lot", !!query && lot.words.includes(query) && "match") },
        canChoose && chooser(lot),
        joined(" · ", lot.boxes > 1 && `${canChoose ? "of " : ""}${boxesInWords(lot.boxes)}`, lot.text),
      ),
    );
    describe();
    return h("div", { class: "rw-lots" }, canChoose && handle, ...rows);
  }

  // Selection and search

  /** @param {FocusEvent} event */
  onFocus(event) {
    const key = closest(event.target, "[data-key]")?.dataset.key;
    if (!key || key === this.selected) return;
    this.selected = key;
    this.chosen.clear();
    this.endMove();
    this.markSelection();
  }

  /** Tab stops once among the trains, at the selection. The arrows do the rest. */
  markSelection() {
    const [selected, first] = [this.items.get(this.selected), this.items.values().next().value];
    for (const [key, item] of this.items) {
      const isKin = !!this.piece && item !== selected && this.pieces.get(key)?.booking === this.piece.booking;
      const tabIndex = item === (selected ?? first) ? 0 : -1;
      item.classList.toggle("selected", item === selected);
      item.classList.toggle("kin", isKin);
      if (item.tabIndex !== tabIndex) item.tabIndex = tabIndex;
    }
    this.drawDetails();
  }

  focusSelection() {
    (this.items.get(this.selected) ?? this.root).focus({ preventScroll: true });
  }

  /** @param {HTMLElement | undefined} item */
  focusOn(item) {
    item?.focus({ preventScroll: true });
    reveal(item);
  }

  /** The one after the selection, or before it, going round. @param {HTMLElement[]} some @param {number} step */
  focusNext(some, step) {
    const order = step > 0 ? [...this.items.values()] : [...this.items.values()].reverse();
    const here = order.findIndex((item) => item.dataset.key === this.selected) + 1;
    const wanted = new Set(some);
    this.focusOn([...order.slice(here), ...order.slice(0, here)].find((item) => wanted.has(item)));
  }

  /** The nearest train of another day in this row. @param {number} step */
  focusDay(step) {
    const item = this.items.get(this.selected);
    const [cell, lane] = [closest(item, ".rw-cell"), closest(item, ".rw-lane")];
    if (!item || !cell || !lane) return this.focusOn(all(this.grid, ".rw-head")[0]);
    const cells = all(lane, ".rw-cell:not(:empty)");
    const next = cells[cells.indexOf(cell) + step];
    /** @param {HTMLElement} head */
    const distance = (head) => Math.abs(head.getBoundingClientRect().top - item.getBoundingClientRect().top);
    if (next) this.focusOn(all(next, ".rw-head").sort((a, b) => distance(a) - distance(b))[0]);
  }

  /** @param {number} step */
  focusLane(step) {
    const lanes = all(this.grid, ".rw-lane:has(.rw-head)");
    const here = lanes.findIndex((lane) => lane.querySelector(".selected"));
    const lane = lanes[here < 0 ? 0 : here + step];
    if (lane) this.focusOn(all(lane, ".rw-head")[0]);
  }

  faulty() {
    const isFaulty = (/** @type {string} */ key) => (this.trains.get(key) ?? this.pieces.get(key))?.faults.length;
    return [...this.items].filter(([key]) => isFaulty(key)).map(([, item]) => item);
  }

  query() {
    return this.search.value.trim().toLowerCase();
  }

  markMatches() {
    const query = this.query();
    /** @param {string} key */
    const matches = (key) => {
      const [piece, train] = [this.pieces.get(key), this.trains.get(key)];
      if (!piece) return !!train && [train.path, train.set].some((name) => name.toLowerCase() === query);
      return this.bookings.get(piece.booking)?.words.includes(query) || this.lotsOf(piece).some((lot) => lot.words.includes(query));
    };
    const found = [...this.items].filter(([key, item]) => item.classList.toggle("match", !!query && matches(key)));
    this.root.classList.toggle("searching", !!query);
    this.found.textContent = !query ? "" : found.length ? `${found.length} found. Enter, then N, goes to each.` : "None found.";
    return found.map(([, item]) => item);
  }

  // Pointer and keyboard

  /** @param {Piece} piece */
  beginMove(piece) {
    this.focusSelection();
    this.move?.end();
    this.move = new Move(this, piece);
    this.drawDetails();
    this.details.scrollTop = 0;
    return this.move;
  }

  endMove() {
    const { move, drag } = this;
    this.move = this.drag = null;
    drag?.end();
    if (!move) return;
    move.end();
    this.keepingFocus(() => this.drawDetails());
  }

  /** @param {PointerEvent} event */
  onPress(event) {
    if (event.button !== 0 || this.drag) return;
    const place = closest(event.target, ".rw-train, .rw-tray");
    const key = place?.dataset.target ?? "";
    if (this.move?.targets.has(key)) {
      event.preventDefault();
      return this.move.drop(key);
    }
    const cargo = closest(event.target, ".rw-chip[data-key], .rw-handle");
    const item = cargo ? this.items.get(cargo.dataset.key ?? this.selected) : this.items.get(key);
    if (!item) return;
    event.preventDefault(); // or JupyterLab takes the focus, and may begin to drag the cell
    item.focus({ preventScroll: true });
    if (cargo && this.piece && !this.piece.left && this.isFree) this.drag = new Drag(this, this.piece, event);
  }

  /** @param {KeyboardEvent} event */
  onKey(event) {
    event.stopPropagation();
    if (closest(event.target, "dialog")) return;
    const action = this.actionFor(event);
    if (!action) return;
    event.preventDefault();
    action();
  }

  /** @param {KeyboardEvent} event @returns {(() => void) | undefined} */
  actionFor(event) {
    const key = keyOf(event);
    if (key === "Escape") return () => this.escape();
    if (event.target === this.search) return key === "Enter" ? () => this.focusNext(this.markMatches(), 1) : undefined;
    if (this.move) return this.actionInMove(this.move, key, event.target);
    const { undo, redo } = this.commands;
    if (event.ctrlKey || event.metaKey) {
      const command = { Z: event.shiftKey ? redo : undo, Y: redo }[key];
      return command && (() => this.buttonOf(command).click());
    }
    if (event.altKey) return undefined;
    const isOnItem = !!closest(event.target, "[data-key]") || event.target === this.root || event.target === this.grid;
    const meant = key === "Enter" && isOnItem ? "M" : key;
    const command = [...this.selectionCommands(), ...this.buttons.keys()].find((each) => each.key === meant);
    // A key that is held down would cancel one train after another.
    if (command) return () => !event.repeat && (!command.enabled || command.enabled()) && command.run();
    /** @type {Record<string, () => void>} */
    const jumps = {
      "/": () => this.search.select(),
      N: () => this.focusNext(this.markMatches(), event.shiftKey ? -1 : 1),
      O: () => this.focusNext(all(this.offRail, "[data-key]"), 1),
    };
    /** @type {Record<string, () => void>} */
    const steps = {
      ArrowDown: () => this.focusNext([...this.items.values()], 1),
      ArrowUp: () => this.focusNext([...this.items.values()], -1),
      ArrowRight: () => this.focusDay(1),
      ArrowLeft: () => this.focusDay(-1),
      PageDown: () => this.focusLane(1),
      PageUp: () => this.focusLane(-1),
    };
    return jumps[key] ?? (isOnItem ? steps[key] : undefined);
  }

  /** @param {Move} move @param {string} key @param {EventTarget | null} focused */
  actionInMove(move, key, focused) {
    const step = { ArrowDown: 1, ArrowUp: -1 }[key];
    if (!step) return undefined;
    return () => {
      const rows = all(move.list, "button");
      const row = rows[rows.findIndex((each) => each === focused) + step];
      row?.focus();
      reveal(this.items.get(row?.dataset.target ?? ""));
    };
  }

  /** Ends a move, or else a search. */
  escape() {
    if (this.move || this.drag) return this.endMove();
    if (document.activeElement === this.search || closest(document.activeElement, "[data-key]")) this.search.value = "";
    this.markMatches();
    this.focusSelection();
  }

  close() {
    this.endMove();
    for (const { timer } of this.awaited.values()) clearTimeout(timer);
  }
}

/**
 * As baseline.py explains.
 * @param {(Omit<Plan, "trains"> & {trains: (Train | string)[]}) | null} plan
 * @param {Record<string, Train>} baseline
 * @returns {Plan | null}
 */
function unabridged(plan, baseline) {
  return plan && { ...plan, trains: plan.trains.map((train) => (typeof train === "string" ? baseline[train] : train)) };
}

/** Letters in capitals. On a Thai or other layout with no Latin letters, the key's place counts. @param {KeyboardEvent} event */
function keyOf({ key, code }) {
  if (key.length > 1) return key;
  return key > "~" && code.startsWith("Key") ? code.slice("Key".length) : key.toUpperCase();
}

export default {
  /** @param {{model: Model, el: HTMLElement}} widget */
  render({ model, el }) {
    const board = new Board(model);
    const draw = () => board.draw();
    const listeners = Object.entries({
      "change:week": draw,
      "change:baseline": draw,
      "change:plan": draw,
      "change:status": draw,
      "msg:custom": (/** @type {Reply} */ reply) => board.onReply(reply),
    });
    for (const [event, listener] of listeners) model.on(event, listener);
    el.append(board.root);
    draw();
    return () => {
      for (const [event, listener] of listeners) model.off(event, listener);
      board.close();
    };
  },
};
