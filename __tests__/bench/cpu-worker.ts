// Prints the microseconds of CPU that one client spends on a request, in all of its threads.
import { CLIENTS, send, type ClientName } from './cpu-clients';

async function main([name, url, warmUp, measured]: string[]): Promise<void> {
  const get = await CLIENTS[name as ClientName](url!);
  await send(get, Number(warmUp));
  const before = process.cpuUsage();
  await send(get, Number(measured));
  const { user, system } = process.cpuUsage(before);
  console.log((user + system) / Number(measured));
}

void main(process.argv.slice(2));
