// The controls, and the figures that the server's Board gives for them. The page's own link holds the choices.
import { byId, coloured, html } from "./elements.js";
import { Network } from "./network.js";

const BY_HAND = "";  // as the value of a vendor's menu. No strategy has this name
const SOURCES = ["own", "spillover", "usual"];

let opening;  // all that never changes
let choice;   // { gamma, race, run, plays }, where a play is a strategy's name or a list of seeds
let played;   // the latest answer
let menus, results, networks;

async function ask(path) {
  const answer = await fetch(path).catch(() => {
    throw new Error("The app has stopped. Start ictourney app again, and reload this page.");
  });
  const data = await answer.json();
  if (!answer.ok) throw new Error(data.error);
  return data;
}

function choiceIn(link) {
  const asked = new URLSearchParams(link);
  const play = (_, vendor) => asked.has(`seed${vendor}`)
    ? asked.getAll(`seed${vendor}`).filter(Boolean)
    : asked.get(`play${vendor}`) ?? "natural";
  return {
    gamma: asked.get("gamma") ?? String(opening.gamma),
    race: asked.get("race") ?? String(Number(opening.race)),
    run: asked.get("run") ?? "0",
    plays: opening.vendors.map(play),
  };
}

function linkTo({ gamma, race, run, plays }) {
  const link = new URLSearchParams({ gamma, race, run });
  plays.forEach((play, vendor) => {
    if (!Array.isArray(play)) link.append(`play${vendor}`, play);
    else for (const seed of play.length ? play : [""]) link.append(`seed${vendor}`, seed);
  });
  return link.toString();
}

function addMenu(vendor, index) {
  const row = html(byId("vendors"), "div");
  const label = html(row, "label");
  coloured(label, "b", { name: `Vendor ${vendor.name}`, colour: vendor.colour });
  html(label, "span", { className: "note budget", textContent: `${vendor.budget} seeds` });
  const select = html(label, "select", { id: `play${index}` });
  for (const name of vendor.strategies) {
    html(select, "option", { value: name, textContent: name === "natural" ? "natural (honest)" : name });
  }
  html(select, "option", { value: BY_HAND, textContent: "seeds of my own" });
  select.setAttribute("aria-describedby", `meaning${index}`);
  select.addEventListener("change", () => {
    const seedsNow = played?.panels[0].vendors[index].seeds ?? [];
    choice.plays[index] = select.value === BY_HAND ? [...seedsNow] : select.value;
    update();
  });
  return { select, meaning: html(row, "p", { className: "note", id: `meaning${index}` }) };
}

function addResult(design) {
  const section = html(byId("results"), "section");
  coloured(section, "h2", design);
  const vendors = opening.vendors.map((vendor) => {
    const row = html(section, "div", { className: "vendor" });
    const line = html(row, "div");
    coloured(line, "b", vendor);
    const hired = html(line, "b", { className: "hired figure" });
    const ifHonest = html(line, "span", { className: "if-honest figure" });
    const track = html(row, "div", { className: "track figure" });
    track.style.color = vendor.colour;
    const bar = html(track, "div", { className: "bar" });
    const parts = SOURCES.map((className) => html(bar, "i", { className }));
    return { hired, ifHonest, parts, counted: html(track, "span", { className: "counted" }) };
  });
  return { vendors, sentence: html(section, "p", { className: "sentence figure" }) };
}

function addNetwork(design) {
  const section = html(byId("networks"), "section");
  const caption = html(section, "p", { className: "meaning" });
  coloured(caption, "b", design);
  caption.append(`: ${design.meaning} ${design.defence}`);
  return new Network(section, opening, toggleSeed);
}

function toggleSeed(vendor, id) {
  const seeds = choice.plays[vendor];
  const { name, budget } = opening.vendors[vendor];
  if (!seeds.includes(id) && seeds.length >= budget) {
    complain(`Vendor ${name} may seed only ${budget}. Click one of its stars first, to drop that seed.`);
    return;
  }
  choice.plays[vendor] = seeds.includes(id) ? seeds.filter((seed) => seed !== id) : [...seeds, id];
  update();
}

function meaningOf(play, index) {
  if (!Array.isArray(play)) return opening.strategies[play] ?? "";
  const { budget, pool } = opening.vendors[index];
  const drawn = opening.drawing.pools[index].length;
  const part = drawn < pool ? ` They are ${drawn} of its pool of ${pool.toLocaleString("en")}.` : "";
  return `${play.length} of ${budget} seeds. Below, click a star to drop it, and then a square to pick it. Or use Tab, the arrows and Space.${part}`;
}

function showChoice() {
  const isRace = choice.race === "1";
  const percent = `${Math.round(100 * choice.gamma)}%`;
  const { ids, people } = opening.drawing;
  byId("gamma").value = choice.gamma;
  byId("gamma-value").value = percent;
  byId("gamma-meaning").textContent = `A campaign has ${percent} of its effect on a rival's customers.`;
  byId("race").checked = isRace;
  byId("race-meaning").textContent = isRace ? "In a race, people keep the first campaign to reach them." : "In a race, people would keep the first to reach them.";
  choice.plays.forEach((play, index) => {
    menus[index].select.value = Array.isArray(play) ? BY_HAND : play;
    menus[index].meaning.textContent = meaningOf(play, index);
  });
  for (const network of networks) network.offer(choice.plays);
  byId("key").textContent = `The drawings show one trial, with ${ids.length} of its ${people.toLocaleString("en")} people. `
    + "A dot has the colour of the vendor for whom that person's purchases count. Grey dots count for nobody: they are in a vendor's pool, "
    + "from which it may pick its seeds, or are left out of the trial. Lines join friends. Stars are the seeds, and larger squares have more friends. "
    + (isRace ? "A ring has the colour of the campaign that took that person, by getting there first." : "A ring has the colour of a campaign that reached that person.");
}

function showFigures() {
  const sum = ({ parts }) => parts.reduce((total, part) => total + part.value, 0);
  const longest = Math.max(...played.panels.flatMap((panel) => panel.vendors.map(sum))) || 1;
  byId("parts").replaceChildren();
  played.panels.forEach((panel, design) => {
    panel.vendors.forEach((vendor, index) => {
      const shown = results[design].vendors[index];
      shown.hired.textContent = ` ${vendor.hired} `;
      shown.ifHonest.textContent = vendor.if_honest;
      shown.counted.textContent = vendor.counted;
      vendor.parts.forEach((part, source) => (shown.parts[source].style.width = `${(100 * part.value) / longest}%`));
      const row = html(byId("parts"), "tr");
      const cells = [opening.designs[design].name, opening.vendors[index].name, ...vendor.parts.map((part) => part.words)];
      for (const textContent of cells) html(row, "td", { textContent });
    });
    results[design].sentence.textContent = panel.sentence;
    networks[design].show(panel, choice.race === "1");
  });
  choice.plays.forEach((play, index) => {
    const isHonest = played.panels.every((panel) => panel.vendors[index].is_honest);
    if (isHonest && play !== "natural") menus[index].meaning.append(" In this market it picks the same seeds as honest play.");
  });
  byId("python").textContent = played.python;
  byId("sources").hidden = !played.panels[0].vendors[0].parts.length;
}

// Figures are hidden from the moment that a choice changes until its own answer is there.
function hideFigures(areStale) {
  for (const id of ["results", "networks", "details"]) byId(id).ariaBusy = areStale;
}

function complain(words, offersFreshStart = false) {
  byId("error-words").textContent = words;
  byId("afresh").hidden = !offersFreshStart;
  byId("error").hidden = !words;
}

// One request at a time: while the slider moves, only its latest place is asked for.
let isAsking = false;
async function update() {
  const link = linkTo(choice);
  showChoice();
  hideFigures(true);
  if (isAsking) return;
  history.replaceState(null, "", `#${link}`);
  isAsking = true;
  const answer = await ask(`play?page=${opening.id}&${link}`).catch((error) => error);
  isAsking = false;
  if (link !== linkTo(choice)) return update();
  if (answer instanceof Error) return complain(answer.message, true);
  played = answer;
  complain("");
  showFigures();
  hideFigures(false);
}

function change(key, value) {
  choice[key] = String(value);
  update();
}

function followLink() {
  choice = choiceIn(location.hash.slice(1));
  update();
}

async function start() {
  opening = await ask("opening");
  document.title = byId("title").textContent = opening.title;
  for (const textContent of opening.steps) html(byId("steps"), "li", { textContent });
  menus = opening.vendors.map(addMenu);
  results = opening.designs.map(addResult);
  networks = opening.designs.map(addNetwork);
  byId("race-switch").hidden = !opening.can_race;

  byId("controls").addEventListener("submit", (event) => event.preventDefault());
  byId("gamma").addEventListener("input", (event) => change("gamma", event.target.value));
  byId("race").addEventListener("change", (event) => change("race", Number(event.target.checked)));
  byId("another").addEventListener("click", () => change("run", Number(choice.run) + 1));
  addEventListener("hashchange", followLink);
  followLink();
}

start().catch((error) => complain(error.message));
