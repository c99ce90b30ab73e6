// The field type of a value that has one of several types.
import { ConfigurationError } from '../errors/local-errors';
import { isClass, isRecord } from '../support/values';
import { findRaw } from './dto';
import { toText } from './fields';
import { fieldOf, mismatch, reading, type FieldType } from './reading';
import { quote } from './scalars';
import type { Trial } from './tally';
import { adopt, tryReading } from './trials';
import { toWire } from './wire';
import {
  isUnchanged,
  wasRoundedTo,
  twoWay,
  writerOf,
  Writing,
  type Outgoing,
  type Writer,
  type WriteTrial,
} from './writing';

type Member = FieldType<unknown>;

const ANY_MEMBER = 'of a type that its union has';

/** The trial with the highest scores, which count in their order. The earliest wins a tie. */
function best<T>(trials: T[], scoresOf: (trial: T) => number[]): T {
  return trials.reduce((winner, trial) => {
    const toBeat = scoresOf(winner);
    const lead = scoresOf(trial).map((score, index) => score - toBeat[index]!);
    return (lead.find((difference) => difference !== 0) ?? 0) > 0 ? trial : winner;
  });
}

/** Each member tries all that a value holds, so without this, time would double with each level. */
function chooseOnce<T>(
  choices: Map<unknown, Map<unknown, T>>,
  value: unknown,
  union: object,
  choose: () => T,
): T {
  if (Object(value) !== value) return choose();
  const byUnion = choices.get(value) ?? new Map<unknown, T>();
  choices.set(value, byUnion);
  if (!byUnion.has(union)) byUnion.set(union, choose());
  return byUnion.get(union)!;
}

function readByShape(members: readonly Member[]): Member {
  return (value, path) => {
    const choices = reading.tally?.choices ?? new Map<unknown, Map<unknown, Trial>>();
    const trial = chooseOnce(choices, value, members, () =>
      best(
        members.map((member) => tryReading(member, value, path, choices)),
        ({ tally: { mismatches, matches, conversions } }) => [
          Number(mismatches.length === 0),
          // Of members that do not fit, one that got into the value says more than one that did not.
          Number(mismatches.length > 0 && mismatches[0]!.path !== path),
          matches - mismatches.length,
          -conversions,
        ],
      ),
    );
    const isForeign = trial.tally.mismatches[0]?.path === path && members.length > 1;
    return isForeign ? mismatch(value, path, ANY_MEMBER) : adopt(trial);
  };
}

/** Writes a value by the member that it fits best. */
function writeByBest(writers: Writer[]): Writer {
  const choose = (outgoing: Outgoing, { target, choices }: Writing): WriteTrial =>
    best(
      writers.map((write) => {
        const writing = new Writing(target, choices);
        return { result: write(outgoing, writing), writing };
      }),
      ({ writing: { problems, matches } }) => [
        Number(problems.length === 0),
        matches - problems.length,
      ],
    );
  return (outgoing, writing) => {
    const { value, was, path } = outgoing;
    // The server's own object, which a lenient reading kept, is no member's to write.
    if (value === was && isRecord(value)) return toWire(value);
    const trial = chooseOnce(writing.choices, value, writers, () => choose(outgoing, writing));
    const { problems, matches } = trial.writing;
    if (problems[0]?.[0] === path && matches === 0) return writing.refuse(outgoing, ANY_MEMBER);
    writing.problems.push(...problems.slice(0, 1));
    writing.matches += matches;
    return trial.result;
  };
}

function byShape(members: readonly Member[]): Member {
  const read = readByShape(members);
  const write = writeByBest(members.map(writerOf));
  return twoWay(read, (outgoing, writing) => {
    const { value, was } = outgoing;
    // Here 7 and "7" are different values, so a new one does not take the form of the old.
    const keepsForm =
      typeof value === 'object' || wasRoundedTo(was, value) || isUnchanged(read, value, was);
    return write(keepsForm ? outgoing : { ...outgoing, was: undefined }, writing);
  });
}

function byDiscriminator(name: string, members: Map<string, Member>): Member {
  const expected = `one of ${[...members.keys()].join(', ')}`;
  const tagIn = (holder: unknown): unknown =>
    isRecord(holder) ? fieldOf(holder, name) : undefined;
  const memberFor = (tag: unknown): Member | undefined =>
    members.get(typeof tag === 'boolean' ? String(tag) : toText(tag)!);

  const read: Member = (value, path) => {
    if (!isRecord(value)) return mismatch(value, path, 'an object');
    const tag = tagIn(value);
    const member = memberFor(tag);
    if (member) return member(value, path);
    mismatch(tag, `${path}.${name}`, expected, quote(tag));
    return value;
  };

  const writerFor =
    ([key, member]: [string, Member]): Writer =>
    (outgoing, writing) => {
      const { value, path } = outgoing;
      const body = writerOf(member)(outgoing, writing);
      if (!isRecord(body) || !isRecord(value)) return body;
      // A member need not declare the discriminator.
      const tag = tagIn(body) ?? tagIn(findRaw(value) ?? value) ?? key;
      if (memberFor(tag) === member) return { ...body, [name]: tag };
      writing.problems.push([`${path}.${name}`, `must be ${expected}, got ${quote(tag)}`]);
      return body;
    };
  return twoWay(read, writeByBest([...members].map(writerFor)));
}

export function union(
  first: string | readonly Member[],
  byTag: Readonly<Record<string, Member>> = {},
): Member {
  const members = typeof first === 'string' ? Object.values(byTag) : first;
  const isUsable =
    Array.isArray(members) && members.every((each) => typeof each === 'function' && !isClass(each));
  if (!isUsable || members.length === 0) {
    throw new ConfigurationError('field.union', 'needs at least one member, and each a field type');
  }
  if (typeof first === 'string') return byDiscriminator(first, new Map(Object.entries(byTag)));
  return byShape(first);
}
