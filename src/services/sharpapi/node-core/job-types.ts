import { SharpApiJobTypeEnum } from '../enums/job-type';
import { JOB_PATHS } from '../job-paths';

/** A kind of job, as older Node cores describe it. */
export interface SharpApiJobType {
  /** Its name on the wire. */
  readonly value: SharpApiJobTypeEnum;
  /** The path that it is submitted to. */
  readonly url: string;
}

/**
 * `SharpApiJobTypeEnum` as older Node cores have it. Ours holds strings, which can have no `url`.
 *
 * @example
 * ```ts
 * import { SharpApiJobTypes as SharpApiJobTypeEnum } from 'paceline/sharpapi';
 * await service.makeRequest('POST', SharpApiJobTypeEnum.CONTENT_TRANSLATE.url, data);
 * ```
 */
export const SharpApiJobTypes = Object.fromEntries(
  Object.entries(SharpApiJobTypeEnum).map(([name, value]) => [
    name,
    { value, url: JOB_PATHS[value] },
  ]),
) as Readonly<Record<keyof typeof SharpApiJobTypeEnum, SharpApiJobType>>;
