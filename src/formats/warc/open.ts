// Writes the pages of a WARC file as JSON Lines, and counts its other records.

import { Syntax } from '../../kernel/codes.js';
import { JsonBuffer } from '../../kernel/json-buffer.js';
import type { Bytes } from '../../runtime/bytes.js';
import { byteSize, counted, grouped, listed, printable } from '../../wording.js';
import type { Opening, Reading } from '../format.js';
import type { Crawl } from './keep.js';
import { pageOf } from './page.js';
import { recordsOf } from './records.js';

const WITH_PAYLOAD = ['response', 'resource', 'conversion'];
const COLUMNS = ['id', 'url', 'date', 'mime', 'language', 'text'];
const CHUNK_SIZE = 1 << 20;

export async function openWarc(stored: Bytes, { settings, scratch, monitor }: Opening): Promise<Reading<Crawl>> {
  const { name } = stored;
  const detail: Crawl = { ends: [], pages: [], revisits: 0 };
  const others = new Map<string, number>();
  async function* lines(): AsyncGenerator<Uint8Array> {
    const json = new JsonBuffer();
    for (const record of recordsOf(stored)) {
      const { fields, end } = record;
      const type = fields.get('warc-type')?.toLowerCase() ?? 'of no type';
      const page = WITH_PAYLOAD.includes(type) ? pageOf(record, settings.maxRecordSize) : type;
      const number = detail.ends.push(end) - 1;
      if (typeof page === 'string') {
        others.set(page, (others.get(page) ?? 0) + 1);
        continue;
      }
      detail.pages.push(number);
      const columns = JSON.stringify({
        id: fields.get('warc-record-id'),
        // Version 1.0 shows it in angle brackets, and wget writes it so.
        url: fields.get('warc-target-uri')?.replace(/^<(.*)>$/, '$1'),
        date: fields.get('warc-date'),
        language: fields.get('warc-identified-content-language'),
        mime: page.mime,
      });
      json.ascii(Buffer.from(`${columns.slice(0, -1)},"text":`).toString('latin1'));
      json.string(page.text);
      json.ascii('}\n');
      if (json.length < CHUNK_SIZE) continue;
      yield json.take().slice();
      monitor.progress({ stage: 'loading', unit: 'bytes', done: end, total: stored.size });
      await monitor.yieldToEventLoop();
    }
    yield json.take().slice();
    json.close();
  }
  const bytes = await scratch.store(name, lines());

  detail.revisits = others.get('revisit') ?? 0;
  if (others.size > 0) {
    const kinds = [...others].map(([kind, count]) => `${grouped(count)} ${printable(kind)}`);
    const rest = counted(detail.ends.length - detail.pages.length, 'record is', 'records are');
    const message = `${name}: ${rest} not compared, and never removed: ${listed(kinds, 'and', 12)}.`;
    if (others.has('too large'))
      monitor.warn(`${message} Raise --max-record-size for pages over ${byteSize(settings.maxRecordSize)}.`);
    else if (others.has('undecodable') || detail.pages.length === 0) monitor.warn(message);
    else monitor.note(message);
  }
  const layout = { syntax: Syntax.JsonLines, start: 0, declared: COLUMNS, text: ['text'] };
  return { format: 'warc', bytes, layout, detail };
}
