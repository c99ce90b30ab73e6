import { spawn, spawnSync, type ChildProcess } from 'node:child_process';
import { existsSync } from 'node:fs';
import { readFile, writeFile } from 'node:fs/promises';
import { delimiter, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { freePort } from '../../helpers/free-port';
import { startChild, stop, type Defer } from '../child';
import type { NginxConnSpec, NginxSpec, NodeServerSpec, Rate, ServerSpec } from './scenarios';

const START_MS = 60_000;

/** One request, as the server logged it. */
export interface Hit {
  /** Milliseconds since 1970. */
  at: number;
  status: number;
}

export interface Server {
  url: string;
  /** Ends the server's part in the run, and gives its log. */
  finish(): Promise<Hit[]>;
}

/** Debian puts it in /usr/sbin, which is not on every user's path. */
const nginxPath = [...(process.env.PATH ?? '').split(delimiter), '/usr/sbin']
  .map((folder) => join(folder, 'nginx'))
  .find((path) => existsSync(path));

let hasLaravel: boolean | undefined;

/** The Debian packages that this server needs and the machine lacks, if any. */
export function missingPackages({ kind }: ServerSpec): string | undefined {
  if (kind.startsWith('nginx') && !nginxPath) return 'nginx';
  if (kind !== 'laravel') return undefined;
  hasLaravel ??= spawnSync('php', ['-r', "require 'Illuminate/autoload.php';"]).status === 0;
  return hasLaravel ? undefined : 'php-cli php-laravel-framework';
}

async function startNodeServer(spec: NodeServerSpec, defer: Defer): Promise<Server> {
  const { greeting, ask } = await startChild<string, Hit[]>('rate/server-process', spec, defer);
  return { url: greeting, finish: ask };
}

/** Waits for a program to answer on its port. It logs `<seconds> <status>` lines to `hits.log`. */
async function adopt(program: ChildProcess, port: number, folder: string, defer: Defer) {
  const kill = (): void => void program.kill();
  process.once('exit', kill);
  defer(() => stop(program).then(() => process.off('exit', kill)));
  const url = `http://127.0.0.1:${port}`;
  const deadline = performance.now() + START_MS;
  while (!(await fetch(`${url}/warm-up`).catch(() => undefined))?.ok) {
    if (program.exitCode !== null || performance.now() > deadline)
      throw new Error(`${program.spawnfile} did not start`);
    await sleep(50);
  }
  const finish = async (): Promise<Hit[]> => {
    // nginx logs a request after answering it, so the log is whole only once it has stopped.
    await stop(program);
    const log = await readFile(join(folder, 'hits.log'), 'utf8');
    return Array.from(log.matchAll(/^(\S+) (\d+)$/gm), ([, seconds, status]) => ({
      at: Number(seconds) * 1000,
      status: Number(status),
    }));
  };
  return { url, finish };
}

function nginxConfig(spec: NginxSpec | NginxConnSpec, port: number, upstream: string): string {
  const tempPaths = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'];
  const zone = '$binary_remote_addr zone=api:1m';
  const [declaration, limit] =
    spec.kind === 'nginx'
      ? [
          `limit_req_zone ${zone} rate=${spec.perSecond}r/s; limit_req_status ${spec.status ?? 503};`,
          `limit_req zone=api burst=${spec.burst} nodelay;`,
        ]
      : [`limit_conn_zone ${zone};`, `limit_conn api ${spec.atOnce};`];
  return `
    daemon off;
    pid nginx.pid;
    error_log stderr crit;
    events { worker_connections 1024; }
    http {
      ${tempPaths.map((name) => `${name}_temp_path ${name};`).join(' ')}
      log_format hits '$msec $status';
      access_log hits.log hits;
      ${declaration}
      server {
        listen 127.0.0.1:${port};
        location /warm-up { access_log off; return 204; }
        location / { ${limit} proxy_pass ${upstream}; }
      }
    }`;
}

async function startNginx(spec: NginxSpec | NginxConnSpec, folder: string, defer: Defer) {
  const upstream = await startNodeServer({ kind: 'plain', slowReplyMs: spec.slowReplyMs }, defer);
  const port = await freePort();
  await writeFile(join(folder, 'nginx.conf'), nginxConfig(spec, port, upstream.url));
  const nginx = spawn(nginxPath!, ['-p', folder, '-c', 'nginx.conf'], { stdio: 'inherit' });
  return adopt(nginx, port, folder, defer);
}

async function startLaravel({ requests, windowMs }: Rate, folder: string, defer: Defer) {
  const port = await freePort();
  // Laravel takes minutes, and drops the fraction of a second that they come to.
  const minutes = (windowMs + 1) / 60_000;
  const env = { ...process.env, FOLDER: folder, REQUESTS: `${requests}`, MINUTES: `${minutes}` };
  const args = ['-d', 'opcache.enable_cli=1', '-S', `127.0.0.1:${port}`];
  const php = spawn('php', [...args, join(__dirname, 'laravel.php')], { env, stdio: 'ignore' });
  return adopt(php, port, folder, defer);
}

/** Starts a server on loopback, with any files of its own in `folder`. */
export function startServer(spec: ServerSpec, folder: string, defer: Defer): Promise<Server> {
  if (spec.kind === 'nginx' || spec.kind === 'nginx-conn') return startNginx(spec, folder, defer);
  if (spec.kind === 'laravel') return startLaravel(spec, folder, defer);
  return startNodeServer(spec, defer);
}
