/**
 * Records how a client is paced, and draws it as an SVG.
 * @module paceline/recorder
 */
export { drawRecordings, type DrawOptions } from './draw';
export type { PacingSample, Recording } from './panel';
export { recordPacing, type Recorder, type RecorderOptions } from './recorder';
