// Names go into the page as text, never as markup.
export const byId = (id) => document.getElementById(id);

export function html(parent, tag, properties = {}) {
  return parent.appendChild(Object.assign(document.createElement(tag), properties));
}

export function coloured(parent, tag, { name, colour }) {
  const element = html(parent, tag, { textContent: name });
  element.style.color = colour;
  return element;
}

export function svg(parent, tag, attributes = {}, text = "") {
  const element = parent.appendChild(document.createElementNS("http://www.w3.org/2000/svg", tag));
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.textContent = text;
  return element;
}
