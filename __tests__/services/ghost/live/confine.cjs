// Loaded into Ghost before its own code.
const { Socket } = require('node:net');
const { isMainThread } = require('node:worker_threads');

// The configuration turns off the outbound calls that are known. This stops any other.
const { connect } = Socket.prototype;
Socket.prototype.connect = function (...args) {
  const [first, second] = args.flat();
  const host = typeof first === 'object' ? first.host : second;
  if (typeof host !== 'string' || ['127.0.0.1', '::1', 'localhost'].includes(host)) {
    return connect.apply(this, args);
  }
  process.nextTick(() => this.destroy(new Error(`Outbound calls are off: ${host}`)));
  return this;
};

// The pipe closes even when the runner is killed outright and cannot stop Ghost itself.
if (isMainThread) process.stdin.on('close', () => process.exit(1)).resume();
