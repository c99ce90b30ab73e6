// Prints the bytes that one client retains after each of the given numbers of calls.
import { constants, setPriority } from 'node:os';
import { setImmediate } from 'node:timers/promises';
import { CLIENTS, send } from './cpu-clients';

/** Short, so that it is full well before the first reading. */
const WINDOW_MS = 250;

async function retainedBytes(): Promise<number> {
  // Finalizers run between collections, and free more.
  for (let pass = 0; pass < 3; pass++) await setImmediate(gc!());
  // Typed arrays keep their content outside the heap.
  const { heapUsed, arrayBuffers } = process.memoryUsage();
  return heapUsed + arrayBuffers;
}

async function main([name, url, ...marks]: string[]): Promise<void> {
  const rateLimit = { requests: 10_000_000, windowMs: WINDOW_MS };
  const get = await CLIENTS[name as 'Paceline'](url!, { rateLimit });
  const readings: number[] = [];
  let sent = 0;
  for (const mark of marks.map(Number)) {
    await send(get, mark - sent);
    sent = mark;
    readings.push(await retainedBytes());
  }
  // The service must outlive the last reading, or what it holds would be collected first.
  await send(get, 1);
  console.log(JSON.stringify(readings));
}

// What it measures does not depend on its share of the CPU, and other sections' times do.
setPriority(constants.priority.PRIORITY_LOW);
void main(process.argv.slice(2));
