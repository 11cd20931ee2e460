import type { Value } from "@forc-index/abi";
import type { Relation } from "@forc-index/schema";
import type { Planning, Read } from "./planning.ts";
import type { Selected } from "./selection.ts";
import type { Source } from "./source.ts";

/** How another dialect's schema tells the planner, in a field's `extensions`, what it does differently. */
export interface FieldPlans {
  readonly planRoot?: (field: Selected, planning: Planning) => Read;
  /** With `planRelated`, for a field of a row that follows this relation. */
  readonly relation?: Relation;
  readonly planRelated?: (field: Selected, target: Source, planning: Planning) => Read;
  /** For a scalar that is not null, and that a reply writes otherwise than ours. */
  readonly format?: (value: Value) => Value;
  /** For a subscription's root field: the whole answer is sent again whenever it changes. */
  readonly isLive?: boolean;
  /** Instead, it is run again from its `streamPosition`, and only new rows are sent. */
  readonly isStream?: boolean;
}

export const plansOf = ({ definition }: Selected): FieldPlans => definition.extensions as FieldPlans;
