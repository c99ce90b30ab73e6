// Jest reads every module from disk again for each test file. With this, a worker reads each once.
const { default: Runtime } = require('jest-runtime');

// Jest empties its own map when a test file ends.
const sources = Object.assign(new Map(), { clear() {} });

module.exports = class extends Runtime {
  constructor(config, environment, resolver, transformer, ownSources, coverage, path, run) {
    const filesMayChange = run.watch || run.watchAll;
    const cache = filesMayChange ? ownSources : sources;
    super(config, environment, resolver, transformer, cache, coverage, path, run);
  }
};
