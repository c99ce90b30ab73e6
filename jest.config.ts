/** @jest-config-loader-options {"transpileOnly": true, "compilerOptions": {"module": "preserve", "moduleResolution": "bundler"}} */
import { readFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import type { Config } from 'jest';

const paths: Record<string, [string]> = JSON.parse(readFileSync('tsconfig.json', 'utf8'))
  .compilerOptions.paths;

// Otherwise esbuild leaves a thread and a process behind for each test file that calls it.
process.env.ESBUILD_WORKER_THREADS = '0';

const config: Config = {
  testMatch: ['<rootDir>/__tests__/**/*.test.ts'],
  // Jest would run in one process on two cores, though many tests only wait on sockets.
  maxWorkers: Math.max(3, availableParallelism() - 1),
  // A worker with a large heap can need more than the default 500 ms to exit.
  workerGracefulExitTimeout: 5000,
  // Jest leaves an AsyncLocalStorage on for each test file. On Node 20 each one slows every later
  // promise and keeps its file's modules in memory, until the worker is replaced.
  workerIdleMemoryLimit: '400MB',
  // A global is slow to reach from a test's sandbox, and simulations use this one all the time.
  sandboxInjectedGlobals: ['Math'],
  testTimeout: 30_000,
  transform: {
    '^.+\\.ts$': 'ts-jest',
    // These come only as ES modules, which Jest cannot require.
    '(oauth4webapi|@scalar).+\\.js$': [
      'ts-jest',
      { tsconfig: { allowJs: true, isolatedModules: true, module: 'commonjs', target: 'es2022' } },
    ],
  },
  transformIgnorePatterns: ['/node_modules/(?!oauth4webapi/|@scalar/)'],
  moduleNameMapper: Object.fromEntries(
    Object.entries(paths).map(([name, [file]]) => [`^${name}$`, `<rootDir>/${file}`]),
  ),
};

export default config;
