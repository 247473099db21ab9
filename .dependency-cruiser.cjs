// Which part of src/ may import which. `npm run lint` holds the code to it.

/** From the bottom up. A folder may import only from those before it. */
const LAYERS = [
  'structures',
  'kernel',
  'text',
  'runtime',
  'files',
  'formats',
  'input',
  'models',
  'records',
  'segments',
  'preference',
  'measures',
  'join',
  'passages',
  'pipeline',
  'options',
  'output',
  'run',
  'engines',
  'analysis',
  'index',
  'web',
  'commands',
  'server',
  'cli',
];
/** These reach files and threads only through the folders below them, if at all. */
const WITHOUT_IO = 'structures|text|preference|measures|join|passages|pipeline|web';

const rule = (name, from, to) => ({ name, severity: 'error', from, to });

module.exports = {
  forbidden: [
    rule('no-circles-types-included', {}, { circular: true }),
    ...LAYERS.slice(0, -1).map((layer, i) =>
      rule(
        `${layer}-imports-only-from-below`,
        { path: `^src/${layer}/` },
        { path: `^src/(${LAYERS.slice(i + 1).join('|')})/` },
      ),
    ),
    rule('every-folder-is-a-layer', { path: '^src/[^/]+/', pathNot: `^src/(${LAYERS.join('|')})/` }, {}),
    rule('no-io', { path: `^src/(${WITHOUT_IO})/`, pathNot: '/worker\\.ts$' }, { dependencyTypes: ['core'] }),
    rule(
      'raw-kernel-calls-stay-in-src-kernel',
      { pathNot: '^src/kernel/' },
      { path: '^src/kernel/(instance|exports)' },
    ),
    rule(
      'no-engine-imports-another',
      { path: '^src/engines/([^/]+)/' },
      { path: '^src/engines/[^/]+/', pathNot: '^src/engines/$1/' },
    ),
    rule('commands-know-no-engine', { path: '^src/(commands|analysis|index)/' }, { path: '^src/engines/[^/]+/' }),
  ],
  options: { tsPreCompilationDeps: true, doNotFollow: 'node_modules' },
};
