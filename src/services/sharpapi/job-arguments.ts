import { check, type Check, type OpenEnum } from 'paceline';
import type { SharpApiLanguages } from './enums/languages';
import type { SharpApiVoiceTone } from './enums/voice-tone';

/** The language to write in. Null leaves it to the server, which takes English. */
export type Language = OpenEnum<SharpApiLanguages> | null;

/** The tone to write in, from the enum or in your own words. Null leaves it to the server. */
export type VoiceTone = OpenEnum<SharpApiVoiceTone> | null;

/** The job to advertise, under the names that the API gives its fields. */
export interface JobDescriptionParameters {
  /** The title. */
  name: string;
  /** The employer. */
  company_name?: string | null | undefined;
  /** Such as "5 years". */
  minimum_work_experience?: string | null | undefined;
  /** Such as "Bachelor's degree". */
  minimum_education?: string | null | undefined;
  /** Such as "full time". */
  employment_type?: string | null | undefined;
  /** Where the job is. */
  country?: string | null | undefined;
  /** Skills that a candidate must have. */
  required_skills?: readonly string[] | null | undefined;
  /** Skills that would help. */
  optional_skills?: readonly string[] | null | undefined;
  /** Whether the work is remote. */
  remote?: boolean | null | undefined;
  /** Whether the employer sponsors a visa. */
  visa_sponsored?: boolean | null | undefined;
  /** The tone to write in. */
  voice_tone?: VoiceTone | undefined;
  /** Further instructions. */
  context?: string | null | undefined;
  /** The language to write in. */
  language?: Language | undefined;
}

const MAX_MATCH_CONTEXT_LENGTH = 5000;

const optional = (inner: Check): Check => check.or(inner, null, undefined);
const optionalText = optional(check.rule('a string', (value) => typeof value === 'string'));
const optionalCount = optional(check.positiveCount);

/** Each argument that a job method can have: its name on the wire, and what it must be. */
const ARGUMENTS = {
  content: ['content', check.text],
  language: ['language', optionalText],
  maxQuantity: ['max_quantity', optionalCount],
  maxLength: ['max_length', optionalCount],
  voiceTone: ['voice_tone', optionalText],
  context: ['context', optionalText],
  city: ['city', optionalText],
  country: ['country', optionalText],
} as const;

export type JobArguments = { [Name in keyof typeof ARGUMENTS]?: unknown };

const checkJobDescription = check.shape<JobDescriptionParameters>(
  {
    name: check.text,
    company_name: optionalText,
    minimum_work_experience: optionalText,
    minimum_education: optionalText,
    employment_type: optionalText,
    country: optionalText,
    required_skills: optional(check.listOf(check.text)),
    optional_skills: optional(check.listOf(check.text)),
    remote: optional(check.flag),
    visa_sponsored: optional(check.flag),
    voice_tone: optionalText,
    context: optionalText,
    language: optionalText,
  },
  { required: ['name'] },
);

export const checkMatchContext = check.rule(
  `at most ${MAX_MATCH_CONTEXT_LENGTH} characters`,
  (text) => typeof text !== 'string' || [...text].length <= MAX_MATCH_CONTEXT_LENGTH,
);

/** Checks a job method's arguments and gives them their wire names. Those not set are left out. */
export function toJobBody(args: JobArguments): Record<string, unknown> {
  const body: Record<string, unknown> = {};
  for (const [name, value] of Object.entries(args)) {
    const [wireName, checkValue] = ARGUMENTS[name as keyof JobArguments];
    checkValue(value, name);
    if (value !== null && value !== undefined) body[wireName] = value;
  }
  return body;
}

export function toJobDescriptionBody(
  parameters: JobDescriptionParameters,
): Record<string, unknown> {
  checkJobDescription(parameters, 'parameters');
  return Object.fromEntries(Object.entries(parameters).filter(([, value]) => value !== null));
}
