import {
  existsSync,
  mkdirSync,
  readdirSync,
  realpathSync,
  renameSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { homedir } from 'node:os';
import { delimiter, dirname, join, resolve } from 'node:path';
import { run } from './children';

const GHOST_VERSION = '6.65.0';
const PLATFORM = `${process.platform}-${process.arch}`;
// Ghost 6 needs Node 22, whichever Node runs the tests.
const NODE_PACKAGE = PLATFORM === 'darwin-arm64' ? `node-bin-${PLATFORM}` : `node-${PLATFORM}`;
const TOOLS = [`${NODE_PACKAGE}@22.23.3`, 'pnpm@12.4.2', 'node-gyp@11.5.0'];
const STAGING = /^installing-(\d+)$/;

export interface Installation {
  /** The Node binary to run Ghost with. */
  node: string;
  /** Ghost's own folder. */
  ghost: string;
}

function layoutOf(root: string): Installation {
  return {
    node: join(root, 'tools/node_modules', NODE_PACKAGE, 'bin/node'),
    ghost: join(root, 'package'),
  };
}

function cacheFolder(): string {
  const { PACELINE_GHOST_CACHE, XDG_CACHE_HOME } = process.env;
  return resolve(
    PACELINE_GHOST_CACHE || join(XDG_CACHE_HOME || join(homedir(), '.cache'), 'paceline/ghost'),
  );
}

function isAlive(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'EPERM';
  }
}

function removeAbandonedInstalls(cache: string): void {
  for (const name of readdirSync(cache)) {
    const pid = Number(STAGING.exec(name)?.[1]);
    if (pid === process.pid || (pid && !isAlive(pid))) {
      rmSync(join(cache, name), { recursive: true, force: true, maxRetries: 3 });
    }
  }
}

async function build(root: string): Promise<void> {
  const { node, ghost } = layoutOf(root);
  const tools = join(root, 'tools');
  const step = async (cwd: string, [command, ...args]: string[], env = {}): Promise<void> => {
    const code = await run(command!, args, { cwd, env: { ...process.env, ...env } });
    if (code !== 0) throw new Error(`"${command} ${args.join(' ')}" exited with ${code}`);
  };

  mkdirSync(tools, { recursive: true });
  writeFileSync(join(tools, 'package.json'), '{ "private": true }');
  const flags = ['--ignore-scripts', '--no-audit', '--no-fund', '--loglevel=error'];
  await step(tools, ['npm', 'install', '--prefix', tools, ...flags, ...TOOLS]);
  await step(root, ['npm', 'pack', `ghost@${GHOST_VERSION}`, '--loglevel=error']);
  await step(root, ['tar', '-xzf', `ghost-${GHOST_VERSION}.tgz`]);
  rmSync(join(root, `ghost-${GHOST_VERSION}.tgz`));

  const node22 = { PATH: dirname(node) + delimiter + process.env.PATH };
  const pnpm = join(tools, `node_modules/@pnpm/exe.${PLATFORM}/pnpm`);
  const store = join(root, 'store');
  const locked = ['--prod', '--frozen-lockfile', '--ignore-scripts', '--reporter=append-only'];
  await step(ghost, [pnpm, 'install', ...locked, '--store-dir', store], node22);
  rmSync(store, { recursive: true, force: true });

  // Compiled here against Node 22's own headers, as the prebuilt binary is not in the registry.
  await step(
    realpathSync(join(ghost, 'node_modules/better-sqlite3')),
    [node, join(tools, 'node_modules/node-gyp/bin/node-gyp.js'), 'rebuild', '--release', '-j', '2'],
    { ...node22, npm_config_nodedir: dirname(dirname(node)), npm_config_loglevel: 'error' },
  );
  await step(ghost, [node, '-e', 'new (require("better-sqlite3"))(":memory:")']);
}

/**
 * Gives the cached Ghost, installing it first if need be. It is built aside and renamed into place,
 * so the cache never holds half of one.
 */
export async function installGhost(): Promise<Installation> {
  const cache = cacheFolder();
  const target = join(cache, `${GHOST_VERSION}-${PLATFORM}`);
  mkdirSync(cache, { recursive: true });
  removeAbandonedInstalls(cache);
  if (!existsSync(target)) {
    console.log(`Installing Ghost ${GHOST_VERSION} in ${cache}. This takes a few minutes, once.`);
    const staging = join(cache, `installing-${process.pid}`);
    try {
      await build(staging);
      // Another run may have finished first.
      if (!existsSync(target)) renameSync(staging, target);
    } finally {
      rmSync(staging, { recursive: true, force: true });
    }
  }
  return layoutOf(target);
}
