import type { Captured } from '../closure/capture.ts';
import { Unsendable } from '../codec/unsendable.ts';
import { pack, type Parcel, SEND, type StandIn, type Uses } from './sending.ts';

/** A read-only value that each executor receives once. */
export interface Broadcast<T> {
  /** The value, which tasks must not change. */
  readonly value: T;
  /** Drops the executors' copies. They get the value again if a later task needs it. */
  unpersist(): void;
  /** Drops every copy for good. */
  destroy(): void;
}

/** A broadcast value as encoded. It lives as long as its variable, or any closure that may be run again. */
export class SharedValue {
  private static count = 0;
  readonly id = SharedValue.count++;
  readonly parcel: Promise<Parcel>;
  /** Set by the time that a closure which uses it is packed. */
  captured: Captured | undefined;

  constructor(value: unknown) {
    this.parcel = pack({ 'the broadcast value': value }, { shareTypedArrays: true });
    this.parcel.then(
      ({ captured }) => (this.captured = captured),
      // The first action that uses the variable reports the failure.
      () => {},
    );
  }
}

export class DriverBroadcast<T> implements Broadcast<T> {
  #held: { value: T; shared: SharedValue } | undefined;
  readonly #release: () => void;

  constructor(value: T, shared: SharedValue, release: () => void) {
    this.#held = { value, shared };
    this.#release = release;
  }

  get value(): T {
    if (!this.#held) throw new Error('This broadcast variable was destroyed.');
    return this.#held.value;
  }

  unpersist(): void {
    this.#release();
  }

  destroy(): void {
    this.#held = undefined;
    this.#release();
  }

  [SEND](uses: Uses): StandIn {
    if (!this.#held) throw new Unsendable('a destroyed broadcast variable', 'Broadcast the value again.');
    uses.broadcasts.add(this.#held.shared);
    return { broadcast: this.#held.shared.id };
  }
}

/** A broadcast variable as a task sees it, from what `SharedValue` packed. */
export function executorBroadcast(restored: unknown): Broadcast<unknown> {
  const refuse = (): never => {
    throw new Error('Only the driver can unpersist or destroy a broadcast variable.');
  };
  return { value: Object.values(restored as object)[0], unpersist: refuse, destroy: refuse };
}
