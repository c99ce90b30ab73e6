/*
 * To take the lock, a process creates a draft in the folder `<file>.lock` and then finds it alone
 * there. It writes the new text to the draft and renames that over the file, which commits and
 * unlocks in one step. Deleting a draft breaks the lock, and makes its owner's rename fail.
 *
 * So breaking a live process's lock costs a retry and never an update, and a dead one's can be
 * broken well within `storeTimeoutMs`. proper-lockfile has no such fence, waits 2 s or more, and
 * goes by the system time.
 */
import { randomUUID } from 'node:crypto';
import * as fs from 'node:fs';
import { basename, dirname, isAbsolute, join, sep } from 'node:path';
import { now } from '../../../support/clock';
import { sleep } from '../../../support/scope';

/** A draft that has been in sight for this long is taken to be abandoned. */
export const STALE_AFTER_MS = 250;
const MAX_RETRY_DELAY_MS = 4;
const GIVE_UP_AFTER_MS = 10_000;
/** Shorter than the default `storeTimeoutMs`, so that a lasting refusal is reported by its name. */
const BUSY_PATIENCE_MS = 750;
const BUSY_RETRY_DELAY_MS = 20;
const MAX_LINKS = 40;
const DRAFT_SUFFIX = '.draft';

/** What to answer, and the file's new text if it is to change. */
export interface Update<T> {
  result: T;
  text?: string;
  /** Whether the text must be on the disk before it takes the file's place. */
  durable?: boolean;
}

/** Gives nothing if the file or folder that `action` needs is not there. */
export function unlessMissing<T>(action: () => T): T | undefined {
  try {
    return action();
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'ENOENT') return undefined;
    throw error;
  }
}

/** Windows refuses to replace or delete a file for as long as a scanner or a reader has it open. */
function isBusy(error: unknown): boolean {
  const { code, syscall } = error as NodeJS.ErrnoException;
  return code === 'EPERM' || code === 'EBUSY' || (code === 'EACCES' && syscall === 'rename');
}

/**
 * Those who reach the file through a link must take the same lock, and leave the link in place,
 * even if what it points to is yet to be created.
 */
function realFileAt(path: string): string {
  const stats = fs.statSync(path, { throwIfNoEntry: false });
  if (stats && !stats.isFile()) throw new Error(`${path} is not a regular file`);
  return followLinks(path);
}

function followLinks(path: string, linksLeft = MAX_LINKS): string {
  if (linksLeft < 0) throw new Error(`${path} is a loop of symbolic links`);
  const real = unlessMissing(() => fs.realpathSync.native(path));
  if (real !== undefined || dirname(path) === path) return real ?? path;
  const folder = followLinks(dirname(path), linksLeft);
  const here = join(folder, basename(path));
  if (!fs.lstatSync(here, { throwIfNoEntry: false })?.isSymbolicLink()) return here;
  const target = fs.readlinkSync(here);
  // Not `join`, which would drop a `..` together with a link before it.
  return followLinks(isAbsolute(target) ? target : folder + sep + target, linksLeft - 1);
}

function draftsIn(folder: string): string[] {
  const names = unlessMissing(() => fs.readdirSync(folder));
  if (!names) fs.mkdirSync(folder, { recursive: true, mode: 0o700 });
  return (names ?? []).filter((name) => name.endsWith(DRAFT_SUFFIX));
}

function remove(draft: string): void {
  try {
    unlessMissing(() => fs.unlinkSync(draft));
  } catch (error) {
    // It goes stale, and is removed then.
    if (!isBusy(error)) throw error;
  }
}

/** Synchronous, so that the lock is never held across a turn of a busy event loop. */
function tryUpdate<T>(
  path: string,
  folder: string,
  update: (path: string) => Update<T>,
): Update<T> | undefined {
  const name = randomUUID() + DRAFT_SUFFIX;
  const draft = join(folder, name);
  try {
    fs.writeFileSync(draft, '', { flag: 'wx', mode: 0o600 });
    if (draftsIn(folder).some((other) => other !== name)) return undefined;
    const outcome = update(path);
    if (outcome.text !== undefined) {
      // 'r+' does not bring back a draft that has been deleted.
      fs.writeFileSync(draft, outcome.text, { flag: 'r+', flush: outcome.durable });
      fs.renameSync(draft, path);
    }
    return outcome;
  } finally {
    remove(draft);
  }
}

/** Runs `update` under the file's lock, again if the lock was lost, and commits it atomically. */
export async function updateFile<T>(
  givenPath: string,
  update: (path: string) => Update<T>,
): Promise<T> {
  const path = realFileAt(givenPath);
  const folder = `${path}.lock`;
  const giveUpAt = now() + GIVE_UP_AFTER_MS;
  let seenSince = new Map<string, number>();
  let busySince: number | undefined;
  do {
    seenSince = new Map(draftsIn(folder).map((name) => [name, seenSince.get(name) ?? now()]));
    for (const [name, since] of seenSince) {
      if (now() - since >= STALE_AFTER_MS) remove(join(folder, name));
    }
    try {
      const outcome = seenSince.size === 0 && unlessMissing(() => tryUpdate(path, folder, update));
      if (outcome) return outcome.result;
    } catch (error) {
      if (!isBusy(error) || now() - (busySince ??= now()) >= BUSY_PATIENCE_MS) throw error;
      await sleep(BUSY_RETRY_DELAY_MS);
    }
    // At random, so that two who met do not meet again.
    await sleep(Math.random() * MAX_RETRY_DELAY_MS);
  } while (now() < giveUpAt);
  throw new Error(`${folder} was not free once in ${GIVE_UP_AFTER_MS} ms`);
}
