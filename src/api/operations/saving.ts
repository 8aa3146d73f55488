import { abortSave, beginSave, commitSave, type Part, reconcile, type SaveSpec, type Staging } from '../../io/save.ts';
import type { Dataset, Planner } from '../../plan/dataset.ts';
import { narrow } from '../../plan/recipes/narrow.ts';
import { needsCapture } from '../../plan/snapshot.ts';
import type { Action } from '../action.ts';
import { collect } from './collecting.ts';

const writing = (dataset: Dataset, staging: Staging): Dataset =>
  narrow('save', dataset, { kind: 'save' }, { dataOf: () => staging });

/** What the action's further jobs on `dataset` add to accumulators goes to copies, which nobody reads. */
async function stopCounting(action: Action, dataset: Dataset): Promise<void> {
  const lineage = (await action.capture(dataset)).map(({ recipe }) => recipe);
  const recipes = lineage.filter((recipe) => needsCapture(recipe) && action.snapshot.includes(recipe));
  for (const { accumulators } of new Set(recipes.map((recipe) => action.snapshot.closureOf(recipe).parcel))) {
    for (const [id, accumulator] of accumulators) accumulators.set(id, accumulator.copy());
  }
}

/** A `saveAs…` action. Partitions that it computes twice count once. */
export async function saveAs(action: Action, dataset: Dataset, spec: SaveSpec): Promise<void> {
  await save(action, dataset, spec, () => stopCounting(action, dataset));
}

/** Writes all partitions, and then makes them appear together. Returns the directory's full path. */
export async function save(
  planner: Planner,
  dataset: Dataset,
  spec: SaveSpec,
  beforeRewrite?: () => Promise<void>,
): Promise<string> {
  const { settings } = planner;
  const staging: Staging = await beginSave(spec, settings);
  try {
    const parts = (await collect(planner, writing(dataset, staging))) as Part[];
    const again = await reconcile(staging, parts);
    if (again) {
      await beforeRewrite?.();
      const rewritten = await planner.run(writing(dataset, again.staging), again.partitions);
      again.partitions.forEach((partition, i) => (parts[partition] = rewritten[i][0] as Part));
    }
    await commitSave(staging, parts, settings);
    return staging.save.path;
  } catch (error) {
    await abortSave(staging, settings);
    throw error;
  }
}
