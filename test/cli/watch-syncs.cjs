// Loaded before the binary. Prints the finished syncs and the renames in their order, or fails each sync with FSYNC_FAILS.
// FDATASYNC_FAILS does so only for the syncs that run while a file is still being written.

const fs = require('node:fs');

const { fsync, openSync, realpathSync, renameSync } = fs;
const { FSYNC_FAILS: code } = process.env;
const paths = new Map();
const events = [];

fs.openSync = (path, ...rest) => {
  const descriptor = openSync(path, ...rest);
  paths.set(descriptor, realpathSync(path));
  return descriptor;
};
fs.fsync = (descriptor, done) =>
  fsync(descriptor, (error) => {
    events.push({ synced: paths.get(descriptor) });
    done(code ? Object.assign(new Error(code), { code, syscall: 'fsync' }) : error);
  });
if (process.env.FDATASYNC_FAILS)
  fs.fdatasync = (_, done) =>
    setImmediate(done, Object.assign(new Error('EIO'), { code: 'EIO', syscall: 'fdatasync' }));
fs.renameSync = (from, to) => {
  events.push({ renamed: realpathSync(from) });
  renameSync(from, to);
};
process.on('exit', () => fs.writeSync(1, JSON.stringify(events)));
