// `--html auto`: whether a column holds HTML, judged by a sample of its values.

const ELEMENTS =
  'a|abbr|article|b|blockquote|body|center|code|dd|del|div|dl|dt|em|font|form|h[1-6]|head|html|i|ins|kbd|label|li|' +
  'main|mark|ol|p|pre|s|script|section|small|span|strike|strong|style|sub|sup|table|td|th|title|tr|tt|u|ul';

/** What only HTML has. A lone `<div>` is not enough, since titles mention tags. */
const TAG = new RegExp(
  `</(?:${ELEMENTS})\\s*>|<[bh]r\\s*/?>|^\\s*<(?:p|div|li|pre|!doctype html)>|<(?:${ELEMENTS}|img)\\s+[a-z-]+=["']`,
  'i',
);
const REFERENCE =
  /&(?:amp|lt|gt|quot|apos|nbsp|[lr][sd]quo|[mn]dash|hellip|[a-z](?:acute|grave|uml|circ|tilde|cedil)|#\d+|#x[\da-f]+);/i;
/** What reading as HTML would destroy, as in `List<String>` or `<name@example.org>`. */
const BRACKETED = /<[a-z]/i;

/** Below this share of the values, markup is what the texts are about, and not what they are written in. */
const LEAST_SHARE = 0.05;

export class HtmlEvidence {
  #values = 0;
  #marked = 0;
  #plain = 0;

  add(value: string): void {
    if (value === '') return;
    this.#values++;
    // With only plain text, the patterns are never compiled.
    if (!value.includes('<') && !value.includes('&')) return;
    if (TAG.test(value)) this.#marked++;
    else if (BRACKETED.test(value)) this.#plain++;
    else if (REFERENCE.test(value)) this.#marked++;
  }

  /** Whether it is HTML whatever so many more values are. */
  isSure(more: number): boolean {
    return this.#marked >= Math.max(this.#plain + more, (this.#values + more) * LEAST_SHARE, 1);
  }

  get isHtml(): boolean {
    return this.#marked > 0 && this.#marked >= this.#plain && this.#marked >= this.#values * LEAST_SHARE;
  }
}
