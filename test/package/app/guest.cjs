// Runs count.cjs as Jest would: it and the package are evaluated in a context that has its own `Object` and `Array`.
const { readFileSync } = require('node:fs');
const { createRequire, isBuiltin } = require('node:module');
const { dirname } = require('node:path');
const vm = require('node:vm');

const language = new Set(Object.getOwnPropertyNames(vm.runInNewContext('globalThis')));
const hosts = Object.getOwnPropertyNames(globalThis).filter((name) => name === 'console' || !language.has(name));
const context = vm.createContext(Object.fromEntries(hosts.map((name) => [name, globalThis[name]])));

function load(file) {
  const outer = createRequire(file);
  const inner = Object.assign((name) => (isBuiltin(name) ? outer(name) : load(outer.resolve(name))), outer);
  const module = { exports: {} };
  const parameters = ['module', 'exports', 'require', '__filename', '__dirname'];
  const run = vm.compileFunction(readFileSync(file, 'utf8'), parameters, { parsingContext: context, filename: file });
  run(module, module.exports, inner, file, dirname(file));
  return module.exports;
}

load(require.resolve('./count.cjs'));
