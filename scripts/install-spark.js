// Usage: node scripts/install-spark.js [VERSION]
// Installs Apache Spark from conda-forge into the cache directory, unless it is there, and prints SPARK_HOME.
import { mkdirSync, realpathSync, symlinkSync, writeFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import { fileURLToPath } from 'node:url';
import { cached, run } from './cache.js';
import { installFromCondaForge } from './conda.js';

const DEFAULT_VERSION = '4.1';

/**
 * Spark comes with its own Java and Python. The scripts in `home`/bin find them unless the environment names others.
 * `environment` overrides any others, and keeps Spark on loopback.
 * @returns {Promise<{ home: string, javaHome: string, environment: Record<string, string> }>}
 */
export async function installSpark(version = DEFAULT_VERSION) {
  if (!/^\d+\.\d+(\.\d+)?$/.test(version))
    throw new Error(`A Spark version looks like 4.1 or 3.5.5, not "${version}".`);
  const prefix = await cached(`spark-${version}`, (path) => install(version, path));
  const { home, javaHome, python } = layoutOf(prefix);
  const environment = { SPARK_HOME: home, JAVA_HOME: javaHome, PYSPARK_PYTHON: python, SPARK_LOCAL_IP: '127.0.0.1' };
  return { home, javaHome, environment };
}

function layoutOf(prefix) {
  return { home: join(prefix, 'spark'), javaHome: join(prefix, 'lib', 'jvm'), python: join(prefix, 'bin', 'python') };
}

function install(version, prefix) {
  const companions = parseInt(version) >= 4 ? ['openjdk=21'] : ['openjdk=17', 'python=3.11'];
  installFromCondaForge(prefix, [`pyspark=${version}`, ...companions]);

  const { home, javaHome, python } = layoutOf(prefix);
  const sitePackages = run([python, '-c', 'import sysconfig; print(sysconfig.get_path("purelib"))']);
  symlinkSync(relative(realpathSync(prefix), realpathSync(join(sitePackages, 'pyspark'))), home);
  mkdirSync(join(home, 'conf'), { recursive: true });
  const defaults = Object.entries({ JAVA_HOME: javaHome, PYSPARK_PYTHON: python });
  const lines = defaults.map(([name, path]) => `[ -n "$${name}" ] || ${name}='${path.replaceAll("'", "'\\''")}'\n`);
  writeFileSync(join(home, 'conf', 'spark-env.sh'), lines.join(''));
}

if (process.argv[1] && realpathSync(process.argv[1]) === fileURLToPath(import.meta.url)) {
  console.log((await installSpark(process.argv[2])).home);
}
