// Usage: node scripts/install-seaweedfs.js
// Installs SeaweedFS, the S3 server of the external tests, from conda-forge into the cache directory. Prints its path.
import { realpathSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { cached } from './cache.js';
import { installFromCondaForge } from './conda.js';

const VERSION = '4';

export async function installSeaweedFs() {
  const prefix = await cached(`seaweedfs-${VERSION}`, (path) => installFromCondaForge(path, [`seaweedfs=${VERSION}`]));
  return join(prefix, 'bin', 'weed');
}

if (process.argv[1] && realpathSync(process.argv[1]) === fileURLToPath(import.meta.url)) {
  console.log(await installSeaweedFs());
}
