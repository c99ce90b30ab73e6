/** A process that is killed at a chosen point of an exchange. */
import fs from 'node:fs';
import { FileStore } from 'paceline/file';
import { claimOn, userOf, windowOf } from '../exchanges';

const { path, point } = JSON.parse(process.argv[2]);
const { writeFileSync } = fs;
const die = () => process.kill(process.pid, 'SIGKILL');

fs.writeFileSync = (file, text: string, options) => {
  writeFileSync(file, text.slice(0, point === 'mid-write' ? 50 : undefined), options);
  if (text !== '' || point === 'holding the lock') die();
};

void userOf(new FileStore({ path })).ask(claimOn(windowOf(3)));
