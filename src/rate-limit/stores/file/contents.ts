import { readFileSync, writeFileSync } from 'node:fs';
import { InvalidStateError } from '../../../errors';
import { decodeText } from '../../../support/text';
import { isRecord } from '../../../support/values';
import { checksumOf, toJson } from '../json';
import type { ClockReading } from './host-clock';
import { unlessMissing } from './locked-file';
import type { ShelfMark } from './shelf';
import type { SavedLedger, Version1Ledger, Version2Ledger } from '../saved-ledger';

const FORMAT_VERSION = 3;
/** Every exchange reads the whole file, and must do so well before its lock goes stale. */
export const MAX_FILE_BYTES = 1024 * 1024;

/** A key as this version writes it. */
export interface CurrentKey extends SavedLedger {
  key: string;
  /** Set once some of its budgets are on the shelf. */
  shelf?: ShelfMark | undefined;
}

/** A key that was read from an earlier version's file stays in that form until it is next used. */
export type SavedKey =
  CurrentKey | ({ key: string } & ({ expiresAt: number; ledger: Version2Ledger } | Version1Ledger));

export interface FileContents {
  clock: ClockReading;
  keys: SavedKey[];
}

function parse(bytes: Uint8Array): Record<string, unknown> {
  try {
    const value: unknown = JSON.parse(decodeText(bytes));
    return isRecord(value) ? value : {};
  } catch {
    return {};
  }
}

/** Gives nothing for a missing or damaged file. @throws InvalidStateError for a newer format. */
export function readContents(path: string): FileContents | undefined {
  const bytes = unlessMissing(() => readFileSync(path));
  if (!bytes?.length) return undefined;
  const { version, checksum, clock, keys } = parse(bytes);
  if (typeof version === 'number' && version > FORMAT_VERSION) {
    throw new InvalidStateError(
      `in ${path} has version ${version}, but this release reads version ${FORMAT_VERSION}: ` +
        'it was saved by a newer release',
    );
  }
  if ([1, 2, FORMAT_VERSION].includes(version as number) && checksum === checksumOf(clock, keys)) {
    return { clock, keys } as FileContents;
  }
  // It is about to be replaced, and may be some other file that `path` names by mistake.
  writeFileSync(`${path}.damaged`, bytes, { mode: 0o600 });
  return undefined;
}

/** A write was refused because the file would outgrow its bound. */
export class FileFullError extends Error {}

export function formatContents(
  path: string,
  { clock, keys }: FileContents,
  maxBytes: number,
): string {
  const checksum = checksumOf(clock, keys);
  const text = `${toJson({ version: FORMAT_VERSION, checksum, clock, keys })}\n`;
  if (Buffer.byteLength(text) <= maxBytes) return text;
  throw new FileFullError(
    `${path} is full: ${keys.length} keys need more than ${maxBytes} bytes. ` +
      'Spread them over several files',
  );
}
