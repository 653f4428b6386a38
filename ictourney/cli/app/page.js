// Draws what the server's Board says. Names go in as text, never as markup.
const STAR = "M0-11 3.2-4 10.5-3.4 5 1.7 6.5 9 0 5.2-6.5 9-5 1.7-10.5-3.4-3.2-4Z";
const WIDTH = 600, HEIGHT = 290, MARGIN = 12, HOP_MS = 450;

let colours;  // the server sends them, so that they are those of every plot

const byId = (id) => document.getElementById(id);
const colour = (index) => (index < 0 ? "#bbbbbb" : colours.vendors[index % colours.vendors.length]);
const onScreen = ([x, y]) => [MARGIN + x * (WIDTH - 2 * MARGIN), MARGIN + y * (HEIGHT - 2 * MARGIN)];
const percent = (share) => Math.round(100 * share);

function html(parent, tag, properties = {}) {
  return parent.appendChild(Object.assign(document.createElement(tag), properties));
}

function svg(parent, tag, attributes = {}, text = "") {
  const element = parent.appendChild(document.createElementNS("http://www.w3.org/2000/svg", tag));
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.textContent = text;
  return element;
}

async function ask(path) {
  const answer = await fetch(path);
  const data = await answer.json();
  if (!answer.ok) throw new Error(data.error);
  return data;
}

function addSelect(vendor, index) {
  const label = html(byId("controls"), "label");
  html(label, "b", { textContent: vendor.name }).style.color = colour(index);
  label.append(" plays ");
  const select = html(label, "select");
  select.setAttribute("aria-label", `strategy of ${vendor.name}`);
  for (const name of vendor.strategies) {
    html(select, "option", { value: name, textContent: name === "natural" ? "natural (honest)" : name });
  }
  byId("controls").insertBefore(label, byId("gamma").parentElement);
  return select;
}

function addPanel(opening, design) {
  const section = html(byId("designs"), "section");
  html(section, "h2", { textContent: design }).style.color = colours.designs[design];
  html(section, "p", { className: "note", textContent: opening.glossary.designs[design] });
  const drawing = svg(section, "svg", { viewBox: `0 0 ${WIDTH} ${HEIGHT}`, role: "img", "aria-label": "The network" });
  const points = opening.points.map(onScreen);
  const edges = opening.edges.map(([from, to]) => `M${points[from]}L${points[to]}`).join("");
  svg(drawing, "path", { d: edges, stroke: "#e4e4e4", "stroke-width": 0.6 });
  const dots = points.map(([cx, cy]) => svg(drawing, "circle", { cx, cy, r: 3, opacity: 0.6 }));
  const rings = svg(drawing, "g", { fill: "none", "stroke-width": 1.6, class: "cascade" });
  const vendors = opening.vendors.map((vendor, index) => {
    const row = html(section, "div", { className: "vendor" });
    html(row, "b", { textContent: vendor.name }).style.color = colour(index);
    const wins = html(row, "span", { className: "wins" });
    const best = html(row, "span", { className: "best", textContent: "truly best", hidden: true });
    const bar = html(html(row, "div", { className: "track" }), "div", { className: "bar" });
    bar.style.background = colour(index);
    return { wins, best, bar, sales: html(row, "p", { className: "note sales" }), stars: svg(drawing, "g", { fill: colour(index) }) };
  });
  return { points, dots, rings, vendors, timers: [] };
}

function showVendor(shown, vendor, isBest) {
  const sales = (name) => vendor[name].toFixed(vendor.natural < 20 ? 2 : 0);
  const change = vendor.natural ? percent(vendor.sales / vendor.natural - 1) : 0;
  shown.wins.textContent = ` is hired ${percent(vendor.wins)}% of the time (${percent(vendor.wins_low)} to ${percent(vendor.wins_high)})`;
  shown.sales.textContent = `Sells ${sales("sales")} (${sales("sales_low")} to ${sales("sales_high")}) with the whole market`
    + (change ? `, ${Math.abs(change)}% ${change < 0 ? "less" : "more"} than with honest play` : "");
  shown.best.hidden = !isBest;
  shown.bar.style.width = `${100 * vendor.wins}%`;
  moveStars(shown.stars, vendor.seeds.map(onScreen).map(([x, y]) => `translate(${x.toFixed(1)}px, ${y.toFixed(1)}px)`));
}

// A seed that stays keeps its star, so only those that changed move.
function moveStars(group, places) {
  const spare = [...group.children].filter((star) => !places.includes(star.dataset.place));
  const held = [...group.children].map((star) => star.dataset.place);
  for (const place of places.filter((one) => !held.includes(one))) {
    const star = spare.pop() ?? svg(group, "path", { d: STAR, class: "star" });
    star.style.transform = star.dataset.place = place;
  }
  for (const star of spare) star.remove();
}

function showCascade(panel, vendors) {
  panel.timers.splice(0).forEach(clearTimeout);
  panel.rings.replaceChildren();
  vendors.forEach((vendor, index) => vendor.hops.forEach((nodes, hop) => {
    const ring = (node) => svg(panel.rings, "circle", { cx: panel.points[node][0], cy: panel.points[node][1], r: 5.5 + 2 * index, stroke: colour(index) });
    panel.timers.push(setTimeout(() => nodes.forEach(ring), HOP_MS * (hop + 1)));
  }));
}

function showLearning(opening) {
  const rows = opening.learning.filter((row) => row.sales !== null), chart = byId("curves");
  if (!rows.length) return;
  const last = rows.at(-1).contest, lowest = Math.min(0.9, Math.floor(10 * Math.min(...rows.map((row) => row.sales_low))) / 10);
  const highest = Math.max(1.02, ...rows.map((row) => row.sales_high));
  const x = (contest) => 48 + (340 * (contest - 1)) / (last - 1), y = (sales) => 180 - (155 * (sales - lowest)) / (highest - lowest);
  for (const level of [lowest, (lowest + 1) / 2, 1]) {
    svg(chart, "path", { d: `M${x(1)} ${y(level)}H${x(last)}`, stroke: "#ddd" });
    svg(chart, "text", { x: 42, y: y(level) + 4, "text-anchor": "end" }, `${percent(level)}%`);
  }
  for (const contest of [1, last / 2, last]) svg(chart, "text", { x: x(contest), y: 197, "text-anchor": "middle" }, contest);
  svg(chart, "text", { x: x(last / 2), y: 215, "text-anchor": "middle" }, "Contest");
  svg(chart, "text", { x: 0, y: 13 }, "The learner's sales, as a share of honest play's");
  opening.designs.forEach((design) => {
    const own = rows.filter((row) => row.design === design), tint = colours.designs[design];
    const line = (name, listed) => listed.map((row) => `${x(row.contest)},${y(row[name])}`).join(" ");
    svg(chart, "polygon", { points: `${line("sales_low", own)} ${line("sales_high", [...own].reverse())}`, fill: tint, opacity: 0.12 });
    svg(chart, "polyline", { points: line("sales", own), fill: "none", stroke: tint, "stroke-width": 2 });
    const item = html(byId("endings"), "li"), end = own.at(-1);
    html(item, "b", { textContent: design }).style.color = tint;
    item.append(`: in the end it sells ${percent(end.sales)}% of what it could (${percent(end.sales_low)} to ${percent(end.sales_high)}).`);
  });
  byId("learning-story").textContent = `A learner tries four kinds of campaign, at a spillover of ${opening.gamma}, and keeps whichever `
    + "puts it furthest ahead. Where its sales fall and stay down, it has found a trick that pays.";
  byId("learning").hidden = false;
}

function complain(error) {
  byId("error").textContent = error instanceof TypeError ? "The app has stopped. Start ictourney app again." : error?.message;
  byId("error").hidden = !error;
}

async function start() {
  const opening = await ask("opening"), gamma = byId("gamma");
  colours = opening.colours;
  const selects = opening.vendors.map(addSelect), panels = opening.designs.map((design) => addPanel(opening, design));
  let cascade = 0, isBusy = false, isStale = false;
  document.title = byId("title").textContent = opening.title;
  if (Math.abs(opening.gamma * 20 - Math.round(opening.gamma * 20)) > 1e-9) gamma.step = "any";
  gamma.value = opening.gamma;
  byId("key").textContent = `Dots are customers (${opening.points.length} of ${opening.nodes.toLocaleString("en")}), in the colour of the vendor `
    + "that is judged on them. Stars are the people who start a campaign, and rings those whom its word of mouth reaches in one run. In brackets: 95% intervals.";
  showLearning(opening);

  // One request at a time: while the slider moves, only its latest place is asked for.
  async function update() {
    byId("gamma-value").value = Number(gamma.value).toFixed(2);
    if ((isStale = isBusy)) return;
    byId("designs").ariaBusy = isBusy = true;
    try {
      const played = await ask(`play?gamma=${gamma.value}&cascade=${cascade}${selects.map((one) => `&strategy=${one.selectedIndex}`).join("")}`);
      played.panels.forEach(({ owners, vendors }, place) => {
        panels[place].dots.forEach((dot, node) => dot.setAttribute("fill", colour(owners[node])));
        vendors.forEach((vendor, index) => showVendor(panels[place].vendors[index], vendor, index === played.best));
        showCascade(panels[place], vendors);
      });
      complain(null);
    } catch (error) {
      complain(error);
    }
    byId("designs").ariaBusy = isBusy = false;
    if (isStale) update();
  }

  byId("controls").addEventListener("input", update);
  byId("watch").addEventListener("click", () => update(cascade++));
  await update();
}

start().catch(complain);
