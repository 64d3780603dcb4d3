// Turns dragging and keys on the board into events for the server, which answers with a new board.
{
  const MOVABLE = ".card[data-work]";
  const all = (within, selector) => [...within.querySelectorAll(selector)];
  const laneOf = (element) => element.closest(".ship, .tray");
  const placeIn = (lane, call) => (lane.matches(".ship") ? [+lane.dataset.tour, call, +(lane.dataset.class ?? 0)] : null);
  const nameOf = (card) => card.querySelector("b").textContent;
  let dragged = null;
  let waiting = null; // While a change is on its way: the card that is to have the focus afterwards.

  const send = (event, focus = {}) => {
    if (waiting) return;
    waiting = focus;
    const revision = document.querySelector(".board")?.dataset.revision;
    emitEvent("desk", { ...event, revision: revision && +revision });
  };

  desk.ready = () =>
    Vue.nextTick(() => {
      const { work, tour } = waiting ?? {};
      const cards = all(document, `${MOVABLE}[data-work="${work}"]`);
      (cards.find((card) => laneOf(card).dataset.tour === tour) ?? cards[0])?.focus();
      waiting = null;
      desk.markBoard();
    });

  const move = (card, lane, call) => {
    const source = placeIn(laneOf(card), +card.dataset.call);
    const target = placeIn(lane, call);
    const staysPut = lane === laneOf(card) && (!source || [0, 1].includes(call - source[1]));
    const { work } = card.dataset;
    if (!staysPut) send({ action: "move", work: +work, name: nameOf(card), source, target }, { work, tour: lane.dataset.tour });
  };

  const choose = (card) => {
    const key = card.dataset.cargo ? `cargo ${card.dataset.cargo}` : `port ${card.dataset.port}`;
    emitEvent("desk", { action: "choose", key });
  };

  const press = (button) => {
    const [lane, card, action] = [laneOf(button), button.closest(".card"), button.dataset.do];
    const tour = +lane?.dataset.tour;
    const focus = { work: document.activeElement.closest(".card")?.dataset.work, tour: lane?.dataset.tour };
    if (action === "choose") emitEvent("desk", { action, key: `tour ${tour}` });
    if (action === "service") emitEvent("desk", { action });
    if (action === "keep") send({ action, tour, isOn: button.ariaPressed === "true" }, focus);
    if (action === "pin") send({ action, tour, call: +card.dataset.call, name: nameOf(card) }, focus);
  };

  // A call goes before the first card that lies below the pointer, or to its right in its row.
  const dropAt = ({ target, clientX, clientY }) => {
    const lane = dragged && target.closest && laneOf(target);
    const isAfter = ({ top, bottom, left, width }) => top > clientY || (bottom >= clientY && left + width / 2 > clientX);
    const next = lane && all(lane, ".card[data-call]").find((card) => isAfter(card.getBoundingClientRect()));
    return { lane, next, call: +(next?.dataset.call ?? lane?.dataset.end) };
  };
  const unmark = () => all(document, ".drop-before, .drop-into").forEach((one) => one.classList.remove("drop-before", "drop-into"));

  document.addEventListener("dragstart", (event) => {
    dragged = event.target.closest?.(MOVABLE);
    if (dragged) event.dataTransfer.setData("text/plain", nameOf(dragged));
  });
  document.addEventListener("dragover", (event) => {
    const { lane, next } = dropAt(event);
    unmark();
    if (!lane) return;
    event.preventDefault();
    lane.classList.add("drop-into");
    next?.classList.add("drop-before");
  });
  document.addEventListener("drop", (event) => {
    const { lane, call } = dropAt(event);
    if (!lane) return;
    event.preventDefault();
    move(dragged, lane, call);
  });
  document.addEventListener("dragend", () => {
    dragged = null;
    unmark();
  });
  document.addEventListener("click", ({ target }) => {
    const [button, card] = [target.closest(".board button"), target.closest(".board .card")];
    if (button) press(button);
    else if (card) choose(card);
  });
  document.addEventListener("change", ({ target }) => {
    if (target.matches(".board select")) send({ action: "class", tour: +laneOf(target).dataset.tour, vessel: +target.value });
  });

  const onArrow = (card, key, moves) => {
    const [lane, step] = [laneOf(card), ["ArrowRight", "ArrowDown"].includes(key) ? 1 : -1];
    const cards = all(lane, MOVABLE);
    const at = cards.indexOf(card);
    if (["ArrowLeft", "ArrowRight"].includes(key)) {
      if (!moves) cards[at + step]?.focus();
      else if (cards[at + step]) move(card, lane, +cards[at + step].dataset.call + (step > 0));
      return;
    }
    // A call passes over the free ships on its way up, so that it can always reach those that sail.
    const isUseful = (one) => one === lane || (moves ? step > 0 || !one.matches(".idle") || !document.querySelector(".ship:not(.idle)") : one.querySelector(MOVABLE));
    const lanes = all(document, ".ship, .tray").filter(isUseful);
    const other = lanes[lanes.indexOf(lane) + step];
    const there = other && all(other, MOVABLE);
    if (other && moves) move(card, other, +(there[at]?.dataset.call ?? other.dataset.end));
    else if (other) (there[at] ?? there.at(-1)).focus();
  };

  document.addEventListener("keydown", (event) => {
    const [card, key] = [event.target.closest(MOVABLE), event.key.length === 1 ? event.key.toLowerCase() : event.key];
    if (event.target.matches("input, textarea, select")) return;
    if (event.ctrlKey || event.metaKey) {
      if (!["z", "y"].includes(key)) return;
      send({ action: key === "y" || event.shiftKey ? "redo" : "undo" }, { work: card?.dataset.work });
    } else if (!card) return;
    else if (key.startsWith("Arrow")) onArrow(card, key, event.shiftKey);
    else if (["Delete", "Backspace"].includes(key)) move(card, document.querySelector(".tray"));
    else if (key === "Enter") choose(card);
    else if (key === "p") card.querySelector("[data-do=pin]")?.click();
    else if (key === "l") laneOf(card).querySelector("[data-do=keep]")?.click();
    else return;
    event.preventDefault();
  });
}
