/** @module paceline/oauth */
export {};
