import { spawn } from 'node:child_process';
import { existsSync } from 'node:fs';
import { readFile, writeFile } from 'node:fs/promises';
import { delimiter, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { freePort } from '../../helpers/free-port';
import { startChild, stop, type Defer } from './child';
import type { NginxSpec, NodeServerSpec } from './scenarios';

const NGINX_START_MS = 10_000;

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
export const nginxPath = [...(process.env.PATH ?? '').split(delimiter), '/usr/sbin']
  .map((folder) => join(folder, 'nginx'))
  .find((path) => existsSync(path));

export async function startNodeServer(spec: NodeServerSpec | null, defer: Defer): Promise<Server> {
  const { greeting, ask } = await startChild<string, Hit[]>('rate/server-process', spec, defer);
  return { url: greeting, finish: ask };
}

function nginxConfig({ perSecond, burst }: NginxSpec, port: number, upstream: string): string {
  const tempPaths = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'];
  return `
    daemon off;
    pid nginx.pid;
    error_log stderr crit;
    events { worker_connections 1024; }
    http {
      ${tempPaths.map((name) => `${name}_temp_path ${name};`).join(' ')}
      log_format hits '$msec $status';
      access_log hits.log hits;
      limit_req_zone $binary_remote_addr zone=api:1m rate=${perSecond}r/s;
      limit_req_status 429;
      server {
        listen 127.0.0.1:${port};
        location / {
          limit_req zone=api burst=${burst} nodelay;
          proxy_pass ${upstream};
        }
      }
    }`;
}

/** Starts nginx in front of the same API, with all its files in `prefix`. */
export async function startNginx(spec: NginxSpec, prefix: string, defer: Defer): Promise<Server> {
  const upstream = await startNodeServer(null, defer);
  const port = await freePort();
  await writeFile(join(prefix, 'nginx.conf'), nginxConfig(spec, port, upstream.url));
  const nginx = spawn(nginxPath!, ['-p', prefix, '-c', 'nginx.conf'], { stdio: 'inherit' });
  defer(() => stop(nginx));

  // It writes this file once it is listening.
  const deadline = performance.now() + NGINX_START_MS;
  while (!existsSync(join(prefix, 'nginx.pid'))) {
    if (nginx.exitCode !== null || performance.now() > deadline)
      throw new Error('nginx did not start');
    await sleep(20);
  }

  return {
    url: `http://127.0.0.1:${port}`,
    async finish() {
      // It logs a request after answering it, so the log is whole only once it has stopped.
      await stop(nginx);
      const log = await readFile(join(prefix, 'hits.log'), 'utf8');
      return Array.from(log.matchAll(/^(\S+) (\d+)$/gm), ([, seconds, status]) => ({
        at: Number(seconds) * 1000,
        status: Number(status),
      }));
    },
  };
}
