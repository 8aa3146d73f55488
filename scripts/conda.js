// Programs that the tests and the benchmark take from conda-forge.
import { run } from './cache.js';

/** Makes an environment of `packages` in the directory `prefix`. */
export function installFromCondaForge(prefix, packages) {
  const channel = ['--override-channels', '--channel', 'conda-forge'];
  run(['micromamba', 'create', '--yes', '--quiet', '--prefix', prefix, ...channel, ...packages], {
    ifMissing: `It installs ${packages.join(', ')}: see https://mamba.readthedocs.io.`,
  });
}
