// Jest's Node environment, less its largest costs. Each test file still gets new globals and
// its own copy of every module.
const { AsyncLocalStorage } = require('node:async_hooks');
const v8 = require('node:v8');
const vm = require('node:vm');
const { TestEnvironment } = require('jest-environment-node');

// What V8 optimises for one test file is lost with its sandbox, so only very hot code repays the work.
// Later versions of Node do not have this flag.
if (process.version.startsWith('v20.')) v8.setFlagsFromString('--interrupt-budget=2000000');

const sandboxes = new WeakSet();
const scripts = new Map();
const { compileFunction } = vm;

// Jest compiles every module again for each test file. A `Script` is compiled once, and can then
// run in any number of sandboxes.
vm.compileFunction = (source, parameters, options) => {
  if (!sandboxes.has(options?.parsingContext)) return compileFunction(source, parameters, options);
  const { filename, parsingContext } = options;
  if (scripts.get(filename)?.source !== source) {
    const wrapped = `(function (${parameters}) {\n${source.replace(/^#!/, '//')}\n})`;
    scripts.set(filename, { source, script: new vm.Script(wrapped, { filename, lineOffset: -1 }) });
  }
  return scripts.get(filename).script.runInContext(parsingContext);
};

// Jest makes an AsyncLocalStorage for each test file and leaves it on. Each one slows down every
// later promise in the worker, and keeps its file's modules in memory.
const storages = new Set();
const { run } = AsyncLocalStorage.prototype;
AsyncLocalStorage.prototype.run = function (...args) {
  storages.add(this);
  return run.apply(this, args);
};

module.exports = class extends TestEnvironment {
  constructor(config, context) {
    super(config, context);
    // Node has this from 20.18 on.
    if (vm.constants?.DONT_CONTEXTIFY) this.#usePlainGlobals(config.projectConfig);
    // V8's coverage counts offsets in the source, which the wrapper above would shift.
    if (!config.globalConfig.collectCoverage) sandboxes.add(this.context);
  }

  async teardown() {
    for (const storage of storages) storage.disable();
    storages.clear();
    await super.teardown();
  }

  /** Jest's global object is a proxy, which makes each use of `Math` or `Object` a slow call. */
  #usePlainGlobals(config) {
    const global = vm.createContext(vm.constants.DONT_CONTEXTIFY);
    const proxy = this.global;
    const fromNode = ['ArrayBuffer', 'Uint8Array'];
    for (const key of Reflect.ownKeys(proxy)) {
      if (Object.hasOwn(global, key) && !fromNode.includes(key)) continue;
      const { enumerable } = Object.getOwnPropertyDescriptor(proxy, key);
      const define = (how) =>
        Object.defineProperty(global, key, { configurable: true, enumerable, ...how });
      const set = (value) => define({ value, writable: true })[key];
      // Node loads some globals on first use.
      define({ get: () => set(proxy[key]), set });
    }
    global.global = global;
    for (const name of ['dispose', 'asyncDispose']) global.Symbol[name] ??= Symbol[name];
    this.context = this.global = global;
    this.moduleMocker = new this.moduleMocker.constructor(global);
    this.fakeTimersModern = new this.fakeTimersModern.constructor({ config, global });
  }
};
