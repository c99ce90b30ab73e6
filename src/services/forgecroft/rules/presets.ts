import { Verb } from '../enums/verb';

const preset = (...verbs: Verb[]): readonly Verb[] => Object.freeze(verbs);

/** The scopes that the vendor recommends for each use. */
export const SCOPE_PRESETS = Object.freeze({
  /** A pipeline that only plans. */
  ci: preset(Verb.TRIGGER, Verb.READ),
  /** A pipeline that plans and applies. */
  deploy: preset(Verb.TRIGGER, Verb.APPLY, Verb.READ),
  /** A bot that approves runs. */
  approvalBot: preset(Verb.APPROVE, Verb.READ),
  /** A dashboard. */
  dashboard: preset(Verb.READ),
  /** Every step of a run. */
  fullAutomation: preset(Verb.TRIGGER, Verb.APPLY, Verb.APPROVE, Verb.READ),
});
