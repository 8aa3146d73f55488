// An overwrite that is killed between its last two renames leaves no directory, and a read must not pass over that.
import type { Entry, FileSystem } from '../file-systems/file-system.ts';
import { childPath, segmentsOf } from '../file-systems/paths.ts';
import { heldName } from '../output/renaming-committer.ts';

/** For a path that does not exist. Throws if that is why it, or a directory above it, is missing. */
export async function checkMissing(fileSystem: FileSystem, path: string): Promise<void> {
  const { committer } = fileSystem;
  if (!committer?.checkMissing) return;
  const [root, ...names] = segmentsOf(path);
  while (names.length > 1 && !(await fileSystem.stat(root + names.slice(0, -1).join('/')))) names.pop();
  if (names.length > 0) await committer.checkMissing(root + names.join('/'));
}

/** Throws if that is why `children` lack a directory that `isWanted`. */
export async function checkListing(
  { committer }: FileSystem,
  directory: string,
  children: readonly Entry[],
  isWanted: (entry: Entry) => boolean,
): Promise<void> {
  for (const holder of children) {
    const name = heldName(holder.name);
    if (name === undefined || children.some((child) => child.name === name)) continue;
    const path = childPath(directory, name);
    if (isWanted({ ...holder, path, name })) await committer?.checkMissing?.(path);
  }
}
