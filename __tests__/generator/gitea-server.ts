import { execFileSync, spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { chownSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir, userInfo } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { freePort } from '../helpers/free-port';

const GITEA = process.env.GITEA ?? 'gitea';
/** Gitea refuses to run as root. */
const NOBODY = 65534;

export const hasGitea = spawnSync(GITEA, ['--version']).status === 0;
export const ADMIN = { username: 'owner', password: 'an-invented-password' };

const settings = (folder, port, user) => `
RUN_USER = ${user}
WORK_PATH = ${folder}
[server]
HTTP_ADDR = 127.0.0.1
HTTP_PORT = ${port}
ROOT_URL = http://127.0.0.1:${port}/
DISABLE_SSH = true
OFFLINE_MODE = true
[database]
DB_TYPE = sqlite3
[security]
INSTALL_LOCK = true
[picture]
DISABLE_GRAVATAR = true
[log]
LEVEL = Error
${['cron', 'cron.update_checker', 'actions', 'mirror'].map((name) => `[${name}]\nENABLED = false`).join('\n')}
`;

/** A new Gitea on the loopback address, with one user. */
export async function startGitea() {
  const folder = mkdtempSync(join(tmpdir(), 'paceline-gitea-'));
  const port = await freePort();
  const isRoot = userInfo().uid === 0;
  const user = isRoot ? 'nobody' : userInfo().username;
  const file = join(folder, 'app.ini');
  writeFileSync(file, settings(folder, port, user));
  if (isRoot) for (const path of [folder, file]) chownSync(path, NOBODY, NOBODY);
  const env = { PATH: process.env.PATH, HOME: folder, USER: user };
  const options = { cwd: folder, env, ...(isRoot && { uid: NOBODY, gid: NOBODY }) };
  const run = (command) =>
    `${execFileSync(GITEA, ['-c', file, ...command.split(' ')], options)}`.trim();

  run('migrate');
  const account = `--username ${ADMIN.username} --password ${ADMIN.password} --email owner@example.com`;
  run(`admin user create --admin --must-change-password=false ${account}`);
  const token = run(`admin user generate-access-token -u ${ADMIN.username} --scopes all --raw`);
  const child = spawn(GITEA, ['-c', file, 'web'], { ...options, stdio: 'ignore' });
  const exited = once(child, 'exit');
  const stop = async () => {
    child.kill('SIGKILL');
    await exited;
    rmSync(folder, { recursive: true, force: true, maxRetries: 3 });
  };

  const url = `http://127.0.0.1:${port}`;
  for (let tries = 0; tries < 300 && child.exitCode === null; tries++) {
    const response = await fetch(`${url}/swagger.v1.json`).catch(() => undefined);
    if (response?.ok) return { url, token, stop, description: await response.text() };
    await sleep(200);
  }
  await stop();
  throw new Error('Gitea did not start');
}
