import { InvalidResponseError, type ResponseIssue } from '../errors/result-errors';

/** A mismatch, with the DTO or the DTO's field that it is in. */
interface Mismatch extends ResponseIssue {
  readonly place?: string | undefined;
}

/** What a type made of a value, and how well it fitted. */
export interface Trial {
  readonly result: unknown;
  readonly tally: FitTally;
}

/** Counts how well a value fits the type that reads it, where a mismatch is not thrown. */
export class FitTally {
  readonly mismatches: Mismatch[] = [];
  /** How many of the fields that were asked for were there. */
  matches = 0;
  /** How many values came in another form than their type's own, such as `"7"` for a number. */
  conversions = 0;
  /** The DTO or field that is being read, such as `User.full_name`. */
  place: string | undefined;
  /** Set while a union tries its members: its choices so far, by value and then by union. */
  readonly choices: Map<unknown, Map<unknown, Trial>> | undefined;

  constructor(place: string | undefined, choices: FitTally['choices']) {
    this.place = place;
    this.choices = choices;
  }

  note({ path, message, place = this.place }: Mismatch): void {
    this.mismatches.push({ path, message, place });
  }

  /** A user's own function may throw where ours would note a mismatch, or trip over one. */
  read<T>(type: (value: unknown, path: string) => T, value: unknown, path: string): T {
    const before = this.mismatches.length;
    try {
      return type(value, path);
    } catch (error) {
      if (error instanceof InvalidResponseError) {
        this.note(error.issues[0] ?? { path, message: `was refused: ${error.message}` });
      } else if (this.mismatches.length === before) throw error;
      return value as T;
    }
  }
}
