import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import ts from 'typescript-eslint';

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
);
