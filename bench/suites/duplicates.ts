import { join } from 'node:path';
import { dumpsWith, QUESTION } from '../dumps.js';
import { count, share } from '../figures.js';
import { runJob, type Job } from '../job.js';
import { markedDump } from '../marked.js';
import { BENCH } from '../paths.js';
import { preparePython } from '../python.js';
import type { Suite } from '../suite.js';
import { twinsift } from '../twinsift.js';

const CALL = `similar --all -k 10 --where PostTypeId=${QUESTION} --text Title,Body`;

async function countFound(job: Job, marked: string[]): Promise<number> {
  const listed = new Set((await runJob(job)).rows.map((row) => row.split(',', 2).join()));
  return marked.filter((pair) => listed.has(pair)).length;
}

export const duplicates: Suite = {
  title: 'Marked duplicates among the ten nearest',
  async run({ dumps }) {
    const folders = dumpsWith(['Posts.xml', 'PostLinks.xml'], dumps);
    const python = preparePython(['scikit-learn']);
    const sites = [];
    for (const folder of folders) {
      const { name, path, records, pairs: marked } = await markedDump(folder);
      const stem = /french/i.test(name) ? 'fr' : 'en';
      const peer = { name: 'scikit-learn', command: [python.path, join(BENCH, 'neighbours.py'), path] };
      sites.push({
        name,
        questions: records,
        marked: marked.length,
        plain: await countFound(twinsift(CALL, path), marked),
        stemmed: await countFound(twinsift(`${CALL} --stem ${stem}`, path), marked),
        untitled: await countFound(twinsift(CALL.replace('Title,', ''), path), marked),
        peer: await countFound(peer, marked),
      });
    }
    const all = { name: 'all', questions: 0, marked: 0, plain: 0, stemmed: 0, untitled: 0, peer: 0 };
    for (const site of sites)
      for (const key of ['questions', 'marked', 'plain', 'stemmed', 'untitled', 'peer'] as const) all[key] += site[key];
    return {
      setup:
        `\`twinsift ${CALL}\`, beside the default TfidfVectorizer of scikit-learn ${python.packages['scikit-learn']}. ` +
        'Stems are French for a folder with "french" in its name, and else English.',
      table: [...sites, all].map((site) => ({
        dump: site.name,
        questions: count(site.questions),
        'marked pairs': count(site.marked),
        defaults: share(site.plain, site.marked),
        '`--stem`': share(site.stemmed, site.marked),
        '`Body` alone': share(site.untitled, site.marked),
        'scikit-learn': share(site.peer, site.marked),
      })),
      targets: [],
    };
  },
};
