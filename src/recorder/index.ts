/** @module paceline/recorder */
export {};
