import type { Overview } from '../../analysis/report/data.js';
import { button, element, withAttributes } from '../element.js';

/** The command that makes this report at a threshold, with a button that copies it. */
export function commandBox({ command }: Overview, threshold: number): HTMLElement {
  // A line would otherwise break at the hyphens of a flag.
  const words = `${command} --threshold ${threshold} -o report.html`.split(/( )/);
  const code = element('code', ...words.map((word) => (word.startsWith('-') ? element('span', word) : word)));
  const say = (outcome: string): void => {
    copy.textContent = outcome;
    setTimeout(() => (copy.textContent = 'Copy'), 2000);
  };
  async function copyOrSelect(): Promise<void> {
    try {
      await navigator.clipboard.writeText(code.textContent);
      say('Copied');
    } catch {
      // A preview or a frame may have no right to the clipboard.
      getSelection()?.selectAllChildren(code);
      say('Selected');
    }
  }
  const copy = button('button', 'Copy', () => void copyOrSelect());
  return element('div.command', code, withAttributes(copy, { 'aria-live': 'polite' }));
}
