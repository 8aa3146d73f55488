// Which settings reach Spark, and by which way.
import { setting, type Settings } from '../../src/settings/settings.ts';
import { isLeftToSpark } from '../../src/ui/event-log/format.ts';

/** These mean something to ferro-rdd, which has acted on them. */
const OURS = /^spark\.(files|home|log\.level|ui\.(enabled|port|showConsoleProgress))$/;
/** Every user of a machine can read a command line. */
const SECRET = /secret|password|token|credential|access[._]?key|account\.key/i;

/** Where neither the user nor `spark-defaults.conf` says otherwise. */
export const DEFAULTS = {
  // JavaScript executors live outside the JVM's heap, with as much memory again.
  'spark.executor.memoryOverheadFactor': '1.2',
  // A task carries its slice of `parallelize`.
  'spark.rpc.message.maxSize': '1024',
};

export function settingsForSpark(settings: Settings): Record<string, string> {
  const isOurs = (key: string): boolean =>
    OURS.test(key) || (key.startsWith('spark.eventLog.') && !isLeftToSpark(settings));
  const entries = Object.entries(settings).filter(([key]) => key.startsWith('spark.') && !isOurs(key));
  for (const name of ['enabled', 'port'] as const) {
    const value = setting(settings, `ferro.sparkUi.${name}`);
    if (value !== undefined) entries.push([`spark.ui.${name}`, String(value)]);
  }
  return { ...Object.fromEntries(entries), 'spark.ui.showConsoleProgress': 'false' };
}

/** The options of spark-submit. Secrets are left out; the driver's JVM gets those through its channel. */
export function submitOptions(sparkSettings: Settings, deployMode: 'client' | 'cluster'): string[] {
  // spark-submit itself makes the driver's pod, and has to name Kubernetes's secrets for that.
  const isNeeded = (key: string): boolean => deployMode === 'cluster' && key.startsWith('spark.kubernetes.');
  const shown = Object.entries(sparkSettings).filter(([key]) => !SECRET.test(key) || isNeeded(key));
  return [...shown.flatMap(([key, value]) => ['--conf', `${key}=${value}`]), '--deploy-mode', deployMode];
}
