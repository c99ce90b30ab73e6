// Reads Jest's JSON results. CI provides all that any test needs, so a skipped test is a failure.
import { readFileSync } from 'node:fs';

const tests = process.argv
  .slice(2)
  .flatMap((file) => JSON.parse(readFileSync(file, 'utf8')).testResults)
  .flatMap(({ assertionResults }) => assertionResults);
const skipped = tests.filter(({ status }) => status !== 'passed' && status !== 'failed');
const failed = tests.filter(({ status }) => status === 'failed');
const passed = tests.length - failed.length - skipped.length;

for (const { fullName } of skipped) console.error(`Skipped: ${fullName}`);
console.log(`${passed} passed, ${failed.length} failed, ${skipped.length} skipped`);
process.exit(passed > 0 && passed === tests.length ? 0 : 1);
