import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import tseslint from 'typescript-eslint';

/** The folders of `src`, top to bottom. A folder may import only from the rows below its own. */
const LAYERS = [
  ['services', 'generator'],
  ['resources', 'testing', 'compat', 'oauth', 'openapi', 'recorder'],
  ['core', 'wrappers'],
  ['jobs', 'pagination', 'graphql'],
  ['pipeline'],
  ['plugins', 'items'],
  ['transport', 'retry', 'auth'],
  ['events'],
  ['rate-limit'],
  ['http'],
  ['dto', 'checks'],
  ['errors'],
  ['response', 'support'],
];

/** One rule for each depth, since `../events` is the top folder only from just below `src`. */
const forbidImports = (layer, folders, message) =>
  [0, 1, 2, 3, 4].map((depth) => ({
    files: layer.map((folder) => `src/${folder}/${'*/'.repeat(depth)}*.ts`),
    rules: {
      'no-restricted-imports': [
        'error',
        {
          patterns: [
            { regex: `^(\\.\\./){${depth + 1}}(${folders.join('|')})(/|$)`, message },
            { regex: '^paceline', message: 'Source imports by relative path.' },
          ],
        },
      ],
    },
  }));

export default defineConfig(
  { ignores: ['dist', 'coverage', 'docs/api'] },
  js.configs.recommended,
  tseslint.configs.recommended,
  // Node's globals are many, and a misspelt name fails the script or the type check anyway.
  { files: ['**/*.{js,mjs,cjs}'], rules: { 'no-undef': 'off' } },
  { files: ['**/*.cjs'], rules: { '@typescript-eslint/no-require-imports': 'off' } },
  {
    files: ['src/**/*.ts'],
    extends: [tseslint.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      '@typescript-eslint/consistent-type-imports': 'error',
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      // A caller's abort rejects with the signal's reason, which may be any value.
      '@typescript-eslint/prefer-promise-reject-errors': ['error', { allowThrowingUnknown: true }],
    },
  },
  LAYERS.slice(1).map((row, index) =>
    forbidImports(
      row,
      LAYERS.slice(0, index + 2).flat(),
      'Imports point down the layers, never up or across.',
    ),
  ),
  // The services are there to be copied, so they may use only what a user's own service can.
  [0, 1, 2].map((depth) => ({
    files: [`src/services/*/${'*/'.repeat(depth)}*.ts`],
    rules: {
      'no-restricted-imports': [
        'error',
        {
          patterns: [
            {
              regex: `^(\\./)?(\\.\\./){${depth}}\\.\\.(/|$)|^paceline/(?!resources$)`,
              message: "A service imports only its own files, 'paceline' and 'paceline/resources'.",
            },
          ],
        },
      ],
    },
  })),
);
