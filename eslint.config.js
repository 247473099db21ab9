import { builtinModules } from 'node:module';
import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import ts from 'typescript-eslint';

/** From the bottom up. A folder may import only from those before it. */
const LAYERS = [
  'kernel',
  'options',
  'text',
  'match',
  'input',
  'output',
  'report',
  'web',
  'local',
  'spark',
  'store',
  'commands',
  'server',
  'cli',
];
/** These know nothing of files or threads. */
const PURE = ['text', 'match', 'web'];

const layerRules = LAYERS.map((layer, index) => ({
  files: [`src/${layer}/**`],
  rules: {
    'no-restricted-imports': [
      'error',
      {
        patterns: [
          ...LAYERS.slice(index + 1).map((above) => ({
            regex: `^(\\.\\./)+${above}/`,
            message: `Imports point one way: src/${above} builds on src/${layer}.`,
          })),
          ...(PURE.includes(layer)
            ? [{ regex: `^(node:|(${builtinModules.join('|')})$)`, message: `src/${layer} does no I/O.` }]
            : []),
        ],
      },
    ],
  },
}));

export default defineConfig(
  { ignores: ['dist/', 'bench/.cache/', '.venv/'] },
  js.configs.recommended,
  ts.configs.recommended,
  { languageOptions: { globals: globals.node } },
  {
    files: ['src/**'],
    extends: [ts.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      '@typescript-eslint/explicit-module-boundary-types': 'error',
      // The kernel's codes come out of typed arrays as plain numbers.
      '@typescript-eslint/no-unsafe-enum-comparison': 'off',
      // A failure is passed on as it came.
      '@typescript-eslint/prefer-promise-reject-errors': 'off',
      // The kernel's exports are declared as methods, and have no `this`.
      '@typescript-eslint/unbound-method': 'off',
    },
  },
  { files: ['**/*.cjs'], rules: { '@typescript-eslint/no-require-imports': 'off' } },
  ...layerRules,
);
