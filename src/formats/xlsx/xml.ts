// The XML of a workbook's parts, as events or as small trees. Elements go by their name without its prefix.

import { SaxesParser } from 'saxes';

export interface XmlTag {
  /** With its prefix. */
  name: string;
  attributes: Record<string, string>;
}

export interface XmlElement extends XmlTag {
  children: (XmlElement | string)[];
}

export interface XmlHandler {
  open(local: string, tag: XmlTag): void;
  text(text: string): void;
  close(local: string, tag: XmlTag): void;
  /** Hears how many characters the parser holds that have made no event yet, and throws if they are too many. */
  pending?(length: number): void;
}

const MAX_DEPTH = 100;

export const localName = (name: string): string => name.slice(name.indexOf(':') + 1);

function encodingOf([first, second]: Uint8Array): string {
  if (first === 0xff || second === 0) return 'utf-16le';
  return first === 0xfe || first === 0 ? 'utf-16be' : 'utf-8';
}

export async function* parseXml(chunks: AsyncIterable<Uint8Array>, handler: XmlHandler): AsyncGenerator<void> {
  const parser = new SaxesParser({ xmlns: false, position: false });
  let depth = 0;
  let pending = 0;
  parser.on('opentag', (tag) => {
    if (++depth > MAX_DEPTH) throw new Error(`elements are nested more than ${MAX_DEPTH} levels deep`);
    pending = 0;
    handler.open(localName(tag.name), tag);
  });
  parser.on('closetag', (tag) => {
    depth--;
    pending = 0;
    handler.close(localName(tag.name), tag);
  });
  parser.on('text', (text) => handler.text(text));
  parser.on('cdata', (text) => handler.text(text));

  let decoder: InstanceType<typeof TextDecoder> | undefined;
  for await (const chunk of chunks) {
    decoder ??= new TextDecoder(encodingOf(chunk), { fatal: true });
    const text = decoder.decode(chunk, { stream: true });
    handler.pending?.(pending);
    pending += text.length;
    parser.write(text);
    yield;
  }
  parser.close();
}

export class TreeBuilder implements XmlHandler {
  root!: XmlElement;
  readonly #open: XmlElement[] = [];

  get isComplete(): boolean {
    return this.#open.length === 0;
  }

  open(_: string, { name, attributes }: XmlTag): void {
    const element = { name, attributes, children: [] };
    if (this.isComplete) this.root = element;
    else this.#open.at(-1)!.children.push(element);
    this.#open.push(element);
  }

  text(text: string): void {
    this.#open.at(-1)?.children.push(text);
  }

  close(): void {
    this.#open.pop();
  }
}

export function elementsOf({ children }: XmlElement): XmlElement[] {
  return children.filter((child) => typeof child !== 'string');
}

export function childOf({ children }: XmlElement, local: string): XmlElement | undefined {
  return children.find((child): child is XmlElement => typeof child !== 'string' && localName(child.name) === local);
}

export const textOf = ({ children }: XmlElement): string =>
  children.filter((child) => typeof child === 'string').join('');

export function descendants(root: XmlElement, local: string): XmlElement[] {
  return elementsOf(root).flatMap((child) => (localName(child.name) === local ? child : descendants(child, local)));
}
