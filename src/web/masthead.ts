import { element, type Child } from './element.js';

/** The line that every page starts with. */
export function masthead(...children: Child[]): HTMLElement {
  return element('header.masthead', element('span.brand', 'twinsift'), ...children);
}
