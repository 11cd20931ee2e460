import { type Progress, selectPlace } from "@forc-index/registry";
import { GraphQLBoolean, GraphQLInt, GraphQLList, GraphQLNonNull, GraphQLObjectType } from "graphql";
import type { FieldPlans } from "../plan/field-plans.ts";
import { addStatement } from "../plan/planning.ts";
import { projectList, projectObject } from "../plan/reply.ts";
import type { FieldConfig } from "./types.ts";

interface Facts extends Progress {
  readonly chainId: number | null;
  readonly startBlock: number;
  readonly endBlock: number | null;
}

/** Envio's two tables of progress, with a row for the indexer's one chain: each field, and the fact that it gives. */
const TABLES: Record<string, Record<string, keyof Facts>> = {
  chain_metadata: {
    chain_id: "chainId",
    start_block: "startBlock",
    end_block: "endBlock",
    block_height: "chainHeight",
    latest_processed_block: "indexedHeight",
  },
  _meta: {
    chainId: "chainId",
    startBlock: "startBlock",
    endBlock: "endBlock",
    sourceBlock: "chainHeight",
    progressBlock: "indexedHeight",
    isReady: "caughtUp",
  },
};

export const PROGRESS_TYPES: readonly string[] = Object.keys(TABLES);

export function progressFields(deploymentId: number): Record<string, FieldConfig> {
  const entries = Object.entries(TABLES).map(([name, factOf]) => {
    const fields = Object.fromEntries(
      Object.entries(factOf).map(([field, fact]) => [
        field,
        { type: fact === "caughtUp" ? GraphQLBoolean : GraphQLInt },
      ]),
    );
    const planRoot: FieldPlans["planRoot"] = ({ children }, planning) => {
      addStatement(planning);
      addStatement(planning);
      planning.reads.progress(deploymentId);
      const project = projectObject<Facts>(
        children,
        planning.replySize,
        (field) => (facts) => facts[factOf[field.name] as keyof Facts],
      );
      return async (snapshot) => {
        const progress = await snapshot.progress(deploymentId);
        const [[chainId, startBlock, endBlock] = []] = await snapshot.rows(selectPlace(deploymentId));
        const place = { chainId: chainId === null ? null : Number(chainId), startBlock, endBlock };
        return projectList([{ ...progress, ...place } as Facts], planning.replySize, project);
      };
    };
    const type = new GraphQLNonNull(new GraphQLList(new GraphQLNonNull(new GraphQLObjectType({ name, fields }))));
    return [name, { type, extensions: { planRoot, isLive: true } satisfies FieldPlans }];
  });
  return Object.fromEntries(entries);
}
