// Makes as many calls as each line of its input says, and answers with the microseconds of CPU that
// all of its threads have spent so far.
import { createInterface } from 'node:readline';
import { CLIENTS, send, type ClientName } from './cpu-clients';

async function main([name, url]: string[]): Promise<void> {
  const get = await CLIENTS[name as ClientName](url!);
  for await (const calls of createInterface({ input: process.stdin })) {
    await send(get, Number(calls));
    const { user, system } = process.cpuUsage();
    console.log(user + system);
  }
}

void main(process.argv.slice(2));
