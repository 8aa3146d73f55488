import { pack, type Parcel } from '../variables/sending.ts';
import type { Dataset, Recipe } from './dataset.ts';

/** A recipe's operator as captured: item `index` of the array in `parcel`. */
export interface Closure {
  readonly parcel: Parcel;
  readonly index: number;
}

/** What each recipe was last run with, for recomputing what later actions found cached or shuffled. */
const latest = new WeakMap<Recipe, Closure>();

/** An operator that holds only primitives travels as it is. */
export function needsCapture({ operator = { kind: 'concat' } }: Recipe): boolean {
  return Object.values(operator).some((value) => typeof value === 'function' || typeof value === 'object');
}

export const wasCaptured = (recipe: Recipe): boolean => latest.has(recipe);

/** The functions of a lineage, with their variables as one action found them. */
export class Snapshot {
  private readonly included = new WeakSet<Recipe>();
  private readonly closures = new WeakMap<Recipe, Closure>();
  private captures: Promise<unknown> = Promise.resolve();

  /** Captures, before it returns, what is new to it in `lineage`, which lists parents first. */
  include(lineage: readonly Dataset[]): Promise<unknown> {
    const captures = this.newGroups(lineage).map(async (recipes) => {
      const parcel = await pack(recipes.map((recipe) => recipe.operator));
      recipes.forEach((recipe, index) => {
        this.closures.set(recipe, { parcel, index });
        latest.set(recipe, { parcel, index });
      });
    });
    if (captures.length > 0) this.captures = Promise.all([this.captures, ...captures]);
    return this.captures;
  }

  includes(recipe: Recipe): boolean {
    return this.included.has(recipe);
  }

  closureOf(recipe: Recipe): Closure {
    return (this.closures.get(recipe) ?? latest.get(recipe))!;
  }

  /**
   * Recipes that run in one task are captured together, so that their functions go on sharing variables. A group
   * ends at a shuffle or a cache, so that no task restores what lies behind those.
   */
  private newGroups(lineage: readonly Dataset[]): Recipe[][] {
    const groupOf = new Map<Dataset, Recipe[]>();
    for (const dataset of lineage.toReversed()) {
      const { recipe } = dataset;
      const group = groupOf.get(dataset) ?? [];
      groupOf.set(dataset, group);
      if (!this.included.has(recipe) && needsCapture(recipe)) group.push(recipe);
      this.included.add(recipe);
      if (recipe.shuffle) continue;
      for (const parent of recipe.parents)
        if (parent.level === 'NONE' && !groupOf.has(parent)) groupOf.set(parent, group);
    }
    return [...new Set(groupOf.values())].filter((group) => group.length > 0);
  }
}
