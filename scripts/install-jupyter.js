// Usage: node scripts/install-jupyter.js
// Installs what executes a notebook from conda-forge into the cache directory, unless it is there, and prints the path
// of the Python that has it.
import { realpathSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { cached } from './cache.js';
import { installFromCondaForge } from './conda.js';

export async function installJupyter() {
  const prefix = await cached('jupyter', (path) => installFromCondaForge(path, ['jupyter_client>=8', 'nbformat>=5']));
  return join(prefix, 'bin', 'python');
}

if (process.argv[1] && realpathSync(process.argv[1]) === fileURLToPath(import.meta.url)) {
  console.log(await installJupyter());
}
