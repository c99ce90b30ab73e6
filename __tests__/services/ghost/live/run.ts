// Runs a command while a real Ghost is up:
//   npm run test:ghost                     the live tests
//   npm run test:ghost -- --run npm test   any command, with Ghost's address and keys in its environment
import { mkdtempSync, rmSync } from 'node:fs';
import { constants, tmpdir } from 'node:os';
import { join } from 'node:path';
import { run, stopAll } from './children';
import { installGhost } from './install';
import { createKeys, startGhost } from './server';

const LIVE_TESTS = ['npx', 'jest', '--runInBand', '__tests__/services/ghost/live/'];

function commandFrom([flag, ...command]: string[]): string[] {
  if (flag === undefined) return LIVE_TESTS;
  if (flag === '--run' && command.length > 0) return command;
  throw new Error('Usage: npm run test:ghost [-- --run <command> [arguments]]');
}

async function main(): Promise<number> {
  const [command, ...args] = commandFrom(process.argv.slice(2));
  const folder = mkdtempSync(join(tmpdir(), 'paceline-ghost-'));
  process.on('exit', () => {
    stopAll();
    rmSync(folder, { recursive: true, force: true, maxRetries: 5 });
  });
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP'] as const) {
    process.on(signal, () => process.exit(128 + constants.signals[signal]));
  }

  const url = await startGhost(await installGhost(), folder);
  const keys = await createKeys(url);
  console.log(`Ghost is up at ${url}`);
  return run(command!, args, {
    env: {
      ...process.env,
      PACELINE_GHOST_URL: url,
      PACELINE_GHOST_CONTENT_KEY: keys.content,
      PACELINE_GHOST_ADMIN_KEY: keys.admin,
    },
  });
}

main().then(process.exit, (error: Error) => {
  console.error(error.message);
  process.exit(1);
});
