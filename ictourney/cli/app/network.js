// One design's drawing of the network, in which the user can pick seeds.
import { svg } from "./elements.js";

const STAR = "M0-11 3.2-4 10.5-3.4 5 1.7 6.5 9 0 5.2-6.5 9-5 1.7-10.5-3.4-3.2-4Z";
const WIDTH = 600, HEIGHT = 340, MARGIN = 14, TOP = 36;
const NOBODY = "#bbbbbb";
const NEAR = 30;  // a finger seldom hits a mark, so a click takes the nearest within this distance
const STEPS = { ArrowRight: 1, ArrowDown: 1, ArrowLeft: -1, ArrowUp: -1 };

const onScreen = ([x, y]) => [MARGIN + x * (WIDTH - 2 * MARGIN), TOP + y * (HEIGHT - TOP - MARGIN)];

export class Network {
  // `toggle(vendor, id)` is called when the user picks a person, or drops one.
  constructor(parent, { drawing, vendors }, toggle) {
    this.vendors = vendors;
    this.toggle = toggle;
    this.points = drawing.points.map(onScreen);
    this.canvas = svg(parent, "svg", { viewBox: `0 0 ${WIDTH} ${HEIGHT}`, role: "group", "aria-label": "The network" });
    const edges = drawing.edges.map(([from, to]) => `M${this.points[from]}L${this.points[to]}`);
    svg(this.canvas, "path", { d: edges.join(""), stroke: "#e4e4e4", "stroke-width": 0.6 });
    this.dots = this.points.map(([cx, cy]) => svg(this.canvas, "circle", { cx, cy, r: 3, fill: NOBODY, class: "dot" }));
    this.rings = svg(this.canvas, "g", { class: "rings figure" });
    this.pools = drawing.pools.map((pool, vendor) => this.addPool(drawing, pool, vendor));
    this.stars = vendors.map(({ colour }) => svg(this.canvas, "g", { fill: colour, class: "stars figure" }));
    this.labelTowns(drawing.towns);
    this.canvas.addEventListener("click", (event) => this.pickNearest(event));
  }

  // Two towns lie side by side, and have room above them. More are named where they are.
  labelTowns(towns) {
    const fromLeft = [...towns].sort((one, other) => one.middle[0] - other.middle[0]);
    fromLeft.forEach(({ words, middle }, place) => {
      const [x, y] = towns.length > 2 ? onScreen(middle) : [(WIDTH * (place + 0.5)) / 2, 20];
      svg(this.canvas, "text", { x, y, class: towns.length > 2 ? "town within" : "town" }, words);
    });
  }

  // A pool is one stop of the Tab key, and the arrow keys move within it.
  addPool(drawing, pool, vendor) {
    const { name, colour } = this.vendors[vendor];
    const group = svg(this.canvas, "g", { class: "pool", role: "group", "aria-label": `Pool of ${name}`, stroke: colour });
    const marks = pool.map((person, place) => {
      const [x, y] = this.points[person];
      const side = Math.min(3 + 2 * Math.sqrt(drawing.friends[person]), 18);
      const mark = svg(group, "rect", { x: x - side / 2, y: y - side / 2, width: side, height: side, role: "checkbox", tabindex: place ? -1 : 0 });
      svg(mark, "title", {}, `Person ${drawing.ids[person]}, with ${drawing.friends[person]} friends`);
      return { mark, x, y, vendor, id: drawing.ids[person] };
    });
    group.addEventListener("keydown", (event) => {
      const place = marks.findIndex(({ mark }) => mark === event.target);
      if (event.key === " " || event.key === "Enter") {
        this.toggle(vendor, marks[place].id);
      } else if (event.key in STEPS) {
        const next = marks.at((place + STEPS[event.key]) % marks.length).mark;
        event.target.setAttribute("tabindex", -1);
        next.setAttribute("tabindex", 0);
        next.focus();
      } else {
        return;
      }
      event.preventDefault();
    });
    return { group, marks, isOpen: false };
  }

  pickNearest(event) {
    const { x, y } = new DOMPoint(event.clientX, event.clientY).matrixTransform(this.canvas.getScreenCTM().inverse());
    const distance = (one) => Math.hypot(one.x - x, one.y - y);
    const open = this.pools.filter(({ isOpen }) => isOpen).flatMap(({ marks }) => marks);
    const [nearest] = open.sort((one, other) => distance(one) - distance(other));
    if (nearest && distance(nearest) < NEAR) this.toggle(nearest.vendor, nearest.id);
  }

  // Only a vendor whose seeds are picked by hand shows its pool. `plays` has those seeds, or a strategy's name.
  offer(plays) {
    this.pools.forEach((pool, vendor) => {
      pool.isOpen = Array.isArray(plays[vendor]);
      pool.group.classList.toggle("open", pool.isOpen);
      for (const { mark, id } of pool.marks) mark.setAttribute("aria-checked", pool.isOpen && plays[vendor].includes(id));
    });
  }

  show({ owners, reached, stars }, isRace) {
    this.dots.forEach((dot, person) => dot.setAttribute("fill", this.vendors[owners[person]]?.colour ?? NOBODY));
    this.rings.replaceChildren();
    reached.forEach((people, vendor) => {
      const r = isRace ? 6 : 5.5 + 2 * vendor;  // without the race, one person can have several rings
      for (const [cx, cy] of people.map((person) => this.points[person])) {
        svg(this.rings, "circle", { cx, cy, r, stroke: this.vendors[vendor].colour });
      }
    });
    stars.forEach((points, vendor) => {
      this.stars[vendor].replaceChildren();
      for (const point of points) svg(this.stars[vendor], "path", { d: STAR, transform: `translate(${onScreen(point)})` });
    });
  }
}
