// Installs the locked dependencies and the tools in `.ci/tools` when they are missing or out of
// date, so that each npm script works on a fresh clone.
import { execSync } from 'node:child_process';
import { existsSync, statSync } from 'node:fs';

const INSTALL = 'npm ci --workspaces --include-workspace-root --include=dev --ignore-scripts';

const changedAt = (path) => statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;

// npm sets this while it builds the package for an install from a git URL, which needs no tools.
const isBuildForUser = '_PACOTE_NO_PREPARE_' in process.env;
const isCurrent =
  existsSync('node_modules/paceline-tools') &&
  changedAt('node_modules/.package-lock.json') >= changedAt('package-lock.json');

if (!isBuildForUser && !isCurrent)
  execSync(`${INSTALL} --no-audit --no-fund`, { stdio: 'inherit' });
