// With no timings cached, Jest starts the largest files first. The slowest are those that wait for
// other processes, though, and one that starts last leaves a core idle until it ends.
const { readFileSync } = require('node:fs');
const { default: Sequencer } = require('@jest/test-sequencer');

const startsProcesses = ({ path }) =>
  /child_process|helpers\/script|runScript|redis-server/.test(readFileSync(path, 'utf8'));

module.exports = class extends Sequencer {
  sort(tests) {
    const sorted = super.sort(tests);
    if (sorted.every(({ duration }) => duration !== undefined)) return sorted;
    const first = sorted.filter(startsProcesses);
    return [...first, ...sorted.filter((test) => !first.includes(test))];
  }
};
