import process from 'node:process';
import { Inspector } from '../shared/inspector.ts';
import { importFrom } from '../shared/as-module.ts';
import { toolsOf } from '../shared/modules.ts';
import { v8Introspection } from '../shared/v8-introspection.ts';
import { fitForCells } from './interactive.ts';
import { followNodePath } from './node-path.ts';

/** How long after a call's time limit V8's timer thread has surely acted on it. */
const TIMER_MARGIN_MS = 50;

/**
 * Deno's inspector works out its answer at once but hands it over through `process.nextTick`. Taking that callback and
 * running it here lets a capture read all variables before the program can change them.
 */
function answeringAtOnce(send: () => void): void {
  const { nextTick } = process;
  const deliveries: (() => void)[] = [];
  process.nextTick = (deliver: (...values: unknown[]) => void, ...values: unknown[]) =>
    deliveries.push(() => deliver(...values));
  try {
    send();
  } finally {
    process.nextTick = nextTick;
    for (const deliver of deliveries) deliver();
  }
}

function connect(): Inspector {
  try {
    return new Inspector(answeringAtOnce);
  } catch (cause) {
    if (!/^(NotCapable|PermissionDenied)$/.test((cause as Error).name)) throw cause;
    throw new Error(
      'ferro-rdd reads the variables of your functions through the inspector. Run Deno with --allow-sys.',
      { cause },
    );
  }
}

const inspecting = v8Introspection({
  connect,
  // Deno's inspector takes no message while it handles another, so the call is ended by running out of time.
  stopper: {
    timeouts: [2, 8, 32, 128, 512, 2048],
    stop: (_, timeout) => void Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, timeout + TIMER_MARGIN_MS),
  },
  hidesDeadZone: false,
  canLoad: () => true,
  toolsOf(file) {
    followNodePath();
    return toolsOf(file, importFrom);
  },
});

export const introspection = fitForCells(inspecting);
