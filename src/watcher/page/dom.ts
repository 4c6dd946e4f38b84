// The only ways in which the page makes elements. A string always becomes text, never markup.

/** What can go in an element. */
export type Child = Node | string;

/** An element with these attributes and children. A string for `attributes` is its class. */
export function h<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  attributes: string | Readonly<Record<string, string>> = {},
  ...children: Child[]
): HTMLElementTagNameMap[Tag] {
  const element = document.createElement(tag);
  const entries = typeof attributes === "string" ? [["class", attributes]] : Object.entries(attributes);
  for (const [name, value] of entries) if (value !== "" || name !== "class") element.setAttribute(name, value);
  element.append(...children);
  return element;
}

/** Gives an element these children. Those that it has already stay put, and with them the focus and the selection. */
export function fill(parent: Element, ...children: Child[]): void {
  const nodes = children.map((child) => (typeof child === "string" ? new Text(child) : child));
  for (const [index, node] of nodes.entries()) {
    const old = parent.childNodes[index];
    if (!old) parent.append(node);
    else if (!old.isEqualNode(node)) old.replaceWith(node);
  }
  while (parent.childNodes.length > nodes.length) parent.lastChild?.remove();
}

/** A titled box. `aside` goes opposite the title. */
export function card(title: string, aside: Child, ...body: Child[]): HTMLElement {
  const head = h("div", "card-head", h("h2", "", title), h("span", "note", aside));
  return h("section", { class: "card", "aria-label": title }, head, ...body);
}

/** A box that scrolls sideways if need be, by keyboard too. */
export function scroller(label: string, content: Element): HTMLElement {
  return h("div", { class: "scroller", tabindex: "0", role: "group", "aria-label": label }, content);
}

/** A table's row of headings. */
export function headings(columns: readonly { readonly name: string; readonly isNumeric?: boolean }[]): HTMLElement {
  return h("tr", "", ...columns.map(({ name, isNumeric }) => h("th", isNumeric ? "number" : "", name)));
}

/** The element of the page's frame that this selects. */
export function framePart(selector: string): HTMLElement {
  return document.querySelector(selector) as HTMLElement;
}
