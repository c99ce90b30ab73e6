// The API of the CPU and heap benchmarks. It prints its port, and ends with its standard input.
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';

const LIMIT = 10_000_000;
const WINDOW_MS = 60_000;
const BODY = JSON.stringify({ id: 42, name: 'Paceline', tags: ['a', 'b'], active: true });

let resetAt = 0;
let remaining = 0;

const server = createServer({ keepAliveTimeout: 60_000 }, (_request, response) => {
  if (Date.now() >= resetAt) [resetAt, remaining] = [Date.now() + WINDOW_MS, LIMIT];
  response.writeHead(200, {
    'Content-Type': 'application/json',
    'Content-Length': BODY.length,
    'X-RateLimit-Limit': LIMIT,
    'X-RateLimit-Remaining': --remaining,
    'X-RateLimit-Reset': Math.ceil(resetAt / 1000),
  });
  response.end(BODY);
});
server.listen(0, '127.0.0.1', () => console.log((server.address() as AddressInfo).port));
process.stdin.resume().on('end', () => process.exit());
