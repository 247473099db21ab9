import { packed, type Packing } from '../derived/formats.js';
import { count, megabytes, times } from '../figures.js';
import { howOften, measure } from '../measure.js';
import { preparePeers } from '../peers.js';
import { asLong, cost, sameResults } from '../race.js';
import type { Findings, Suite } from '../suite.js';
import { textsOf } from '../texts.js';
import { twinsift } from '../twinsift.js';

const QUESTIONS = 100_000;
/** Too little to keep the unpacked text, as with a large corpus. */
const LITTLE_MEMORY = '--memory 512M';

/** How many times as long as on CSV each command may take. */
const PACKINGS: { name: string; packing: Packing; output: string; pairs: number; dedup?: number }[] = [
  { name: 'Parquet with Zstandard', packing: 'zstd', output: 'kept.parquet', pairs: 1.8, dedup: 3 },
  { name: 'Parquet with Snappy', packing: 'snappy', output: 'kept.parquet', pairs: 1.4 },
  { name: 'eight .jsonl.zst', packing: 'jsonl.zst', output: 'kept/', pairs: 1.6, dedup: 2.5 },
  { name: 'eight .jsonl.gz', packing: 'jsonl.gz', output: 'kept/', pairs: 1.8, dedup: 4.5 },
];

export const shards: Suite = {
  title: 'Parquet and compressed shards, beside CSV',
  async run(settings) {
    const { size, noun, first } = await textsOf({ size: QUESTIONS, ...settings });
    const csv = await first(size);
    const findings: Findings = { setup: '', table: [], targets: [] };
    for (const command of ['pairs', 'dedup'] as const) {
      const jobs = ['', ` ${LITTLE_MEMORY}`].flatMap((option) =>
        PACKINGS.map(({ name, packing, output }) => ({
          ...twinsift(command + option, packed(csv, packing), output),
          name: `${command}${option}, ${name}`,
        })),
      );
      const results = await measure(
        [{ ...twinsift(command, csv.path), name: `${command}, CSV` }, ...jobs],
        settings.runs,
      );
      const [base, ...others] = results;
      findings.setup = `${count(size)} ${noun} (${megabytes(csv.bytes)} as CSV), ${howOften(results)}.`;
      findings.table.push(
        ...results.map((result) => ({
          job: result.name,
          'against CSV': times(result.seconds / base.seconds),
          ...cost(result),
        })),
      );
      findings.targets.push(
        sameResults(`${command} gives the same rows for all`, results),
        ...PACKINGS.flatMap(({ [command]: most }, i) => (most ? asLong(most, others[i], base) : [])),
      );
    }
    return findings;
  },
};

export const parquetPeers: Suite = {
  title: 'Pairs in Parquet with Zstandard, beside other tools',
  async run(settings) {
    const { jobs, platform } = preparePeers(settings.peers);
    const { size, noun, first } = await textsOf({ size: QUESTIONS, ...settings });
    const path = packed(await first(size), 'zstd');
    const results = await measure([twinsift('pairs', path), ...jobs(path)], settings.runs);
    return {
      setup: `${count(size)} ${noun}, ${howOften(results)}. The peers run on ${platform}.`,
      table: results.map((tool) => ({
        tool: tool.name,
        "time / twinsift's": times(tool.seconds / results[0].seconds),
        ...cost(tool),
      })),
      targets: [],
    };
  },
};
