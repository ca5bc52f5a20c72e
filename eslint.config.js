import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import ts from 'typescript-eslint';

const folder = (...names) => `^(\\.\\./)+(${names.join('|')})/`;
const forbid = (name, ...patterns) => ({
  files: [`${name}/**`],
  rules: {
    'no-restricted-imports': [
      'error',
      { patterns: patterns.map(([regex, message, options]) => ({ regex, message, ...options })) },
    ],
  },
});
const NOT_SHIPPED = [
  folder('test', 'bench', 'scripts'),
  'The product does not import its tooling.',
];
const SANDBOXED = [
  NOT_SHIPPED,
  [folder('main', 'instrument'), 'The viewer reaches main only through the host interface.'],
  ['^(node:|electron$)', 'The viewer is sandboxed: no Node or Electron.'],
];
const NO_PAGE = [`${folder('page')}|^@?preact`, 'Code that runs in the worker has no page.'];

export default defineConfig(
  { ignores: ['dist', 'release', '.cache', 'test-results'] },
  js.configs.recommended,
  { languageOptions: { globals: globals.node } },
  {
    files: ['**/*.{ts,tsx,mts,cts}'],
    extends: [ts.configs.strict],
    rules: {
      '@typescript-eslint/consistent-type-imports': 'error',
      '@typescript-eslint/no-unused-vars': ['error', { argsIgnorePattern: '^_' }],
      eqeqeq: 'error',
    },
  },
  { files: ['test/**/*.ts'], rules: { '@typescript-eslint/no-non-null-assertion': 'off' } },

  // Who may import whom: docs/architecture.md gives the reasons.
  forbid(
    'core',
    NOT_SHIPPED,
    [folder('instrument', 'main', 'renderer'), 'core imports nothing from the other folders.'],
    ['^(node:|electron$|preact)', 'core runs everywhere: no Node, Electron or DOM.'],
  ),
  forbid(
    'instrument',
    NOT_SHIPPED,
    [folder('main', 'renderer'), 'An agent imports nothing from the rest of Weft.'],
    [
      '^(\\.\\./)+core/(?!format/(events|vocabulary|ring)$)',
      "An agent imports only the format's constants.",
    ],
    ['^(?!node:|\\.)', 'No third-party code runs inside the target.'],
  ),
  forbid(
    'main',
    NOT_SHIPPED,
    [folder('instrument'), 'main starts the built agents; it does not import them.'],
    ['^(\\.\\./)+renderer/(?!host$)', 'main knows the viewer only through the host interface.'],
  ),
  forbid('renderer', ...SANDBOXED),
  forbid('renderer/shared', ...SANDBOXED, NO_PAGE, [
    folder('worker'),
    'What the page and the worker share imports neither.',
  ]),
  forbid('renderer/worker', ...SANDBOXED, NO_PAGE),
  forbid('renderer/page', ...SANDBOXED, [
    folder('worker'),
    "The page asks the worker through its store, and imports only the types of the worker's answers.",
    { allowTypeImports: true },
  ]),
);
