export type Child = Node | string | false | undefined;

/** `element('p.note', 'text')`. A string always becomes a text node, so that no data is ever parsed as markup. */
export function element<Tag extends keyof HTMLElementTagNameMap>(
  selector: Tag | `${Tag}.${string}`,
  ...children: Child[]
): HTMLElementTagNameMap[Tag] {
  const [tag, ...classes] = selector.split('.');
  const made = document.createElement(tag as Tag);
  if (classes.length > 0) made.classList.add(...classes);
  made.append(...children.filter((child): child is Node | string => !!child));
  return made;
}

export function withAttributes<Made extends Element>(made: Made, attributes: Record<string, string | number>): Made {
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, String(value));
  return made;
}

/** The line that every page starts with. */
export function masthead(...children: Child[]): HTMLElement {
  return element('header.masthead', element('span.brand', 'twinsift'), ...children);
}

export function button(selector: 'button' | `button.${string}`, label: Child, act: () => void): HTMLButtonElement {
  const made = withAttributes(element(selector, label), { type: 'button' });
  made.addEventListener('click', act);
  return made;
}
