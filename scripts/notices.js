import { appendFileSync, readdirSync, readFileSync } from 'node:fs';

/** Adds to a bundle the licences of the packages that went into it, which must travel with it. Equal texts are given once. */
export function addNotices(bundle, metafile) {
  const { inputs } = metafile.outputs[bundle];
  const used = Object.keys(inputs).filter((path) => inputs[path].bytesInOutput > 0);
  const holders = new Map();
  for (const folder of new Set(
    used.flatMap((path) => path.match(/^.*node_modules\/(?:@[^/]+\/)?[^/]+/) ?? []).sort(),
  )) {
    const file = readdirSync(folder).find((name) => /^licen[cs]e/i.test(name));
    const { name, license, author } = JSON.parse(readFileSync(`${folder}/package.json`, 'utf8'));
    if (!file && !license) throw new Error(`${folder} names no licence.`);
    const text = file
      ? readFileSync(`${folder}/${file}`, 'utf8').replaceAll('\r', '').trim()
      : `${license} licence, by ${author?.name ?? author ?? 'its authors'}`;
    holders.set(text, [...(holders.get(text) ?? []), name]);
  }
  appendFileSync(
    bundle,
    [...holders].map(([text, names]) => `/*! ${names.join(', ')}\n${text.replaceAll('*/', '* /')}\n*/\n`).join(''),
  );
}
