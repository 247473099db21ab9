// Markdown's fenced and inline code, as HTML.

const FENCED = /^[ \t]*(?:(`{3,})(?!`)[^`\n]*|(~{3,})(?!~).*)$/;
const SPAN = /\\`|(?<!(?<!\\)`)(`+)(?!`)([^]*?)(?<!`)\1(?!`)/g;

const escaped = (text: string): string => text.replaceAll('&', '&amp;').replaceAll('<', '&lt;');

function withSpans(paragraph: string, isHtml: boolean): string {
  const prose = (text: string): string => (isHtml ? text : escaped(text));
  let html = '';
  let done = 0;
  for (const { 0: whole, 1: ticks, 2: code, index } of paragraph.matchAll(SPAN)) {
    if (!ticks) continue;
    html += `${prose(paragraph.slice(done, index))}<code>${escaped(code)}</code>`;
    done = index + whole.length;
  }
  return html + prose(paragraph.slice(done));
}

/** A span ends within its paragraph. A fence that never closes runs to the end. */
export function markdownToHtml(text: string, isHtml: boolean): string {
  const lines = text.split('\n');
  const blocks: string[] = [];
  const takeUntil = (isEnd: (line: string) => boolean): string[] => {
    const end = lines.findIndex(isEnd);
    return lines.splice(0, end < 0 ? lines.length : end);
  };
  while (lines.length > 0) {
    const first = lines.shift()!;
    const fence = FENCED.exec(first)?.slice(1).join('');
    if (fence) {
      const code = takeUntil((line) => new RegExp(`^${fence}+$`).test(line.trim()));
      blocks.push(`<pre>${escaped(code.join('\n'))}</pre>`);
      lines.shift();
    } else {
      const rest = takeUntil((line) => line.trim() === '' || FENCED.test(line));
      blocks.push(withSpans([first, ...rest].join('\n'), isHtml));
    }
  }
  return blocks.join('\n');
}
