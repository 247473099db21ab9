import type { Random } from './random.js';
import { capitalise, rareWord, word } from './vocabulary.js';

const KEYWORDS = 'var int new let void public static string const'.split(' ');
const OPERATORS = ['==', '!=', '&lt;', '&gt;', '&amp;&amp;', '+'];

/** The names that one question keeps coming back to, in its prose and its code. */
export function identifiers(random: Random): string[] {
  return Array.from({ length: random.between(4, 12) }, () => {
    const style = random.fraction();
    if (style < 0.3) return word(random) + capitalise(word(random));
    if (style < 0.4) return `${word(random)}_${word(random)}`;
    return style < 0.6 ? capitalise(rareWord(random)) : word(random);
  });
}

function statement(random: Random, names: string[]): string {
  const name = random.pick(names);
  switch (random.between(0, 5)) {
    case 0:
      return `${random.pick(KEYWORDS)} ${name} = ${random.between(0, 99)};`;
    case 1:
      return `${name}.${word(random)}("${word(random)}", ${random.pick(names)});`;
    case 2:
      return `${name} = ${random.pick(names)}.${word(random)}();`;
    case 3:
      return `// ${word(random)} ${word(random)} ${name} ${word(random)}`;
    case 4:
      return `${random.pick(KEYWORDS)} ${name}[${word(random)}] = ${word(random)};`;
    default:
      return random.chance(0.3) ? `&lt;${name} ${word(random)}="${word(random)}" /&gt;` : `return ${name};`;
  }
}

/** Source code of about `length` characters, escaped for HTML. */
export function sourceCode(random: Random, names: string[], length: number): string {
  let code = '';
  while (code.length < length) {
    if (random.chance(0.8)) {
      code += `${statement(random, names)}\n`;
      continue;
    }
    code += `if (${random.pick(names)} ${random.pick(OPERATORS)} ${word(random)}) {\n`;
    for (let lines = random.between(1, 5); lines > 0; lines--) code += `    ${statement(random, names)}\n`;
    code += '}\n';
  }
  return code;
}
