/** @jest-config-loader-options {"transpileOnly": true, "compilerOptions": {"module": "preserve", "moduleResolution": "bundler"}} */
import { readFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import type { Config } from 'jest';

const paths: Record<string, [string]> = JSON.parse(readFileSync('tsconfig.json', 'utf8'))
  .compilerOptions.paths;

// Otherwise esbuild leaves a thread and a process behind for each test file that calls it.
process.env.ESBUILD_WORKER_THREADS = '0';

const config: Config = {
  testEnvironment: '<rootDir>/__tests__/jest/environment.cjs',
  runtime: '<rootDir>/__tests__/jest/runtime.cjs',
  globalSetup: '<rootDir>/__tests__/jest/compile-core.ts',
  testMatch: ['<rootDir>/__tests__/**/*.test.ts'],
  // Jest would run in one process on two cores, though many tests only wait on sockets.
  maxWorkers: Math.max(3, availableParallelism() - 1),
  // A worker with a large heap can need more than the default 500 ms to exit.
  workerGracefulExitTimeout: 5000,
  testTimeout: 30_000,
  transform: { '^.+\\.ts$': 'ts-jest' },
  moduleNameMapper: Object.fromEntries(
    Object.entries(paths).map(([name, [file]]) => [`^${name}$`, `<rootDir>/${file}`]),
  ),
};

export default config;
