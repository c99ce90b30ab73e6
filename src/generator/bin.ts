#!/usr/bin/env node
import { runCommand } from './command';

/** The build fills this in. */
declare const PACELINE_VERSION: string;

void runCommand(process.argv.slice(2), PACELINE_VERSION, console).then((code) => {
  process.exitCode = code;
});
