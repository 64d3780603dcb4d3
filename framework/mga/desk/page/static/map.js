// Draws the map with Leaflet, and singles things out everywhere. The server decides what belongs
// to a choice; nothing here knows a rule or adds a figure.
const desk = { chosen: null, fault: null, legs: [], ports: [] };

desk.drawMap = (id, chart) => {
  const element = getElement(id);
  if (!element?.map) return;
  const map = (desk.map = element.map);
  element.$el.parentElement.classList.toggle("without-map", !chart);
  desk.lines?.remove();
  const drawn = JSON.stringify(chart?.ports.map(({ name, at, isHub }) => [name, at, isHub]));
  if (drawn !== desk.drawn) desk.dots?.remove();
  desk.coasts ??= L.tileLayer(`${window.path_prefix}/coast/{z}/{x}/{y}.png`, { maxZoom: 12 });
  chart?.hasCoasts ? desk.coasts.addTo(map) : desk.coasts.remove();
  if (!chart) return (desk.drawn = null);
  desk.legs = chart.tours.map(({ colour, legs }, tour) =>
    legs.map((path) => L.polyline(path, { color: colour }).on("click", desk.chooser(`tour ${tour}`))),
  );
  desk.lines = L.layerGroup(desk.legs.flat()).addTo(map);
  // Laying out the ports' names is slow, so they stay when only the plan has changed.
  if (drawn !== desk.drawn) desk.drawPorts(map, chart);
  desk.drawn = drawn;
  chart.ports.forEach(({ fault }, port) => desk.ports[port].setStyle({ weight: fault ? 3 : 1, color: fault ? "#b3261e" : "white" }).bringToFront());
  desk.styleMap();
};

desk.chooser = (key) => () => emitEvent("desk", { action: "choose", key });

desk.drawPorts = (map, chart) => {
  desk.ports = chart.ports.map((port, number) => {
    // Leaflet would take a plain string for HTML.
    const label = Object.assign(document.createElement("span"), { textContent: port.name });
    return L.circleMarker(port.at, { radius: port.isHub ? 7 : 4.5, fillColor: port.isHub ? "#1b2733" : "#5a6875" })
      .bindTooltip(label, { permanent: true, direction: "right", className: "port-name", offset: [3, 0] })
      .on("click", desk.chooser(`port ${number}`))
      .on("mouseover", () => desk.placeNames(number));
  });
  desk.dots = L.layerGroup(desk.ports).addTo(map);
  const bounds = L.latLngBounds(chart.ports.map((port) => port.at));
  if (!desk.bounds) {
    map.on("zoomend", () => desk.placeNames());
    for (const kind of ["pointerdown", "wheel", "keydown"]) map.getContainer().addEventListener(kind, () => (desk.isOwnView = true), true);
    new ResizeObserver(desk.fitMap).observe(map.getContainer());
  }
  desk.isOwnView &&= desk.bounds.equals(bounds);
  desk.bounds = bounds;
  desk.fitMap();
};

// The map shows all ports until the planner touches it.
desk.fitMap = () => {
  if (!desk.map.getContainer().clientHeight) return;
  desk.map.invalidateSize({ animate: false });
  if (!desk.isOwnView) desk.map.fitBounds(desk.bounds, { paddingTopLeft: [45, 20], paddingBottomRight: [70, 20], animate: false });
  desk.placeNames();
};

desk.styleMap = () => {
  const { chosen } = desk;
  const bright = new Set(chosen?.legs.map(String));
  desk.legs.forEach((legs, tour) =>
    legs.forEach((line, leg) => {
      const isChosen = bright.has(`${tour},${leg}`);
      line.setStyle({ opacity: chosen && !isChosen ? 0.15 : 0.9, weight: isChosen ? 4.5 : 2.5 });
    }),
  );
  desk.ports.forEach((dot, port) => dot.setStyle({ fillOpacity: !chosen || chosen.ports.includes(port) ? 1 : 0.25 }));
  desk.placeNames();
};

// A name is shown if it covers no other. The port under the pointer goes first, then the chosen.
desk.placeNames = (pointed) => {
  const boxes = [];
  const first = [pointed, ...(desk.chosen?.ports ?? [])].filter((port) => desk.ports[port]);
  for (const port of new Set([...first, ...desk.ports.keys()])) {
    const label = desk.ports[port].getTooltip().getElement();
    const corner = desk.map.latLngToContainerPoint(desk.ports[port].getLatLng());
    const box = L.bounds(corner.subtract([4, 8]), corner.add([14 + Math.min(6.5 * label.textContent.length, 140), 8]));
    const isShown = !boxes.some((other) => other.intersects(box));
    label.style.visibility = isShown ? "" : "hidden";
    if (isShown) boxes.push(box);
  }
};

desk.singleOut = (chosen) => {
  desk.chosen = chosen;
  desk.styleMap();
  desk.markBoard();
  desk.markRows();
};

desk.markBoard = () => {
  const { chosen } = desk;
  for (const lane of document.querySelectorAll(".ship[data-tour], .timeline [data-tour]"))
    lane.classList.toggle("faded", !!chosen && !chosen.tours.includes(+lane.dataset.tour));
  for (const card of document.querySelectorAll(".board .card"))
    card.classList.toggle("chosen", !!chosen && card.dataset[chosen.kind] === String(chosen.number));
  for (const name of document.querySelectorAll(".timeline b span"))
    name.classList.toggle("chosen", chosen?.kind === "port" && chosen.names.includes(name.textContent));
};

desk.markRows = () =>
  requestAnimationFrame(() => {
    const names = desk.chosen?.names.filter(Boolean) ?? [];
    for (const row of document.querySelectorAll(".as-report tbody tr, .sheet-grid .ag-row")) {
      const cells = [...row.querySelectorAll("td, .ag-cell:not(.row-number)")];
      const tour = cells.find((cell) => ["Tour", "Service"].includes(cell.dataset.name));
      const isByNumber = tour && desk.chosen?.kind === "tour";
      const matches = isByNumber ? +tour.textContent === desk.chosen.tourNumber : cells.some((cell) => names.includes(cell.textContent));
      row.classList.toggle("chosen", matches);
    }
  });

// The fault is a line from 1, and a column from 0 or else null for the whole line.
desk.isFaulty = ({ node, colDef }) =>
  desk.fault?.[0] === node.rowIndex + 1 && [null, +colDef.field].includes(desk.fault[1]);
desk.scrollToFault = (grid) => desk.fault && grid.ensureIndexVisible(desk.fault[0] - 1, "middle");
